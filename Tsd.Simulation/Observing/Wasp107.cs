namespace Tsd.Simulation;

/// <summary>The paper's test case.</summary>
public static class Wasp107
{
    /// <summary>WASP-107 b as in the paper's Table 1, with its declination corrected and a circular orbit. It has no obliquity, so β = γ.</summary>
    public static SystemParameters System { get; } = new(new Dictionary<string, double>
    {
        ["ra_deg"] = 188.38641,
        ["dec_deg"] = -10.14622,
        ["rv_star"] = 14.06,
        ["vsini"] = 0.45,
        ["m_star_msun"] = 0.683,
        ["r_star_rsun"] = 0.67,
        ["ldc_init_a1"] = 1.5060906,
        ["ldc_init_a2"] = -1.8243528,
        ["ldc_init_a3"] = 1.334874,
        ["ldc_init_a4"] = -0.39044242,
        ["a_planet_au"] = 0.0553,
        ["e_planet"] = 0,
        ["w_planet_deg"] = 90,
        ["i_planet_deg"] = 89.56,
        ["k_star_mps"] = 14.1,
        ["jd0_days"] = 2_457_584.329746,
        ["period_planet_days"] = 5.7214742,
        ["m_planet_mearth"] = 30.5,
        ["r_planet_rearth"] = 10.04,
    });

    /// <summary>Seven transits from Paranal, 386 exposures in all: the two of the paper's Table 3, and five more that were not observed.</summary>
    public static IReadOnlyList<ObservingNight> Nights { get; } =
    [
        new(Utc(2022, 3, 11, 3, 54), 64),
        new(Utc(2023, 2, 23, 4, 55), 50, OverheadSeconds: 13),
        new(Utc(2022, 4, 3, 1, 25), 56),
        new(Utc(2022, 6, 5, 0, 10), 50),
        new(Utc(2023, 3, 18, 1, 45), 60),
        new(Utc(2023, 5, 20, 0, 5), 52),
        new(Utc(2024, 2, 7, 4, 15), 54),
    ];

    private static DateTime Utc(int year, int month, int day, int hour, int minute) => new(year, month, day, hour, minute, 0, DateTimeKind.Utc);
}
