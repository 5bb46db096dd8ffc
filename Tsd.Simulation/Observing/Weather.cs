namespace Tsd.Simulation;

/// <summary>Draws the conditions of a night. They depend on the seed and the night's number, not on the other nights.</summary>
internal static class Weather
{
    /// <summary>The night's mean water column over that of the telluric spectrum.</summary>
    public static double WaterColumn(SimulationSettings settings, int night) =>
        settings.Tellurics.Count > 1 ? 1 : Math.Exp(settings.WaterBetweenNights * new SeededRandom(settings.Seed, Draw.Weather, night).Normal());

    public static IEnumerable<ExposureConditions> During(SimulationSettings settings, IReadOnlyList<Exposure> exposures)
    {
        int count = exposures.Count;
        SeededRandom Stream(Draw purpose) => new(settings.Seed, purpose, exposures[0].Night);
        double[] seeing = Wander(Stream(Draw.SlitLoss), count, 0.3), water = Wander(Stream(Draw.Humidity), count, 0.02);
        double[] width = Wander(Stream(Draw.Profile), count, 0.2), glow = Wander(Stream(Draw.SkyBrightness), count, 0.2);
        SeededRandom drift = Stream(Draw.Drift);
        double offsetKms = settings.NightOffsetKms * drift.Uniform(-1, 1), slopeKms = Math.CopySign(settings.DriftKms, drift.Uniform(-1, 1));
        double best = seeing.Min(), worst = seeing.Max();
        return exposures.Select((exposure, j) => new ExposureConditions(
            1 - (worst > best ? settings.SlitLoss * (seeing[j] - best) / (worst - best) : 0),
            1 + (settings.WaterChange * water[j]),
            offsetKms + (slopeKms * (((j + 0.5) / count) - 0.5)) + (exposure.NodPosition == "A" ? settings.NodOffsetKms : -settings.NodOffsetKms),
            1 + (settings.ProfileChange * width[j]),
            settings.SkyEmission * (1 + (0.5 * glow[j])) / 1.5));
    }

    // A red-noise curve over the night plus white jitter, with a mean of 0 and a largest excursion of 1.
    private static double[] Wander(SeededRandom random, int count, double jitter)
    {
        (double Amplitude, double Phase)[] waves = [.. Enumerable.Range(1, 8).Select(k => (random.Normal() / k, random.Uniform(0, 2)))];
        double[] curve = [.. Enumerable.Range(0, count)
            .Select(j => waves.Select((wave, k) => wave.Amplitude * double.SinPi(((k + 1) * (j + 0.5) / count) + wave.Phase)).Sum() + (jitter * random.Normal()))];
        double mean = curve.Average(), extent = curve.Max(x => Math.Abs(x - mean));
        return Array.ConvertAll(curve, x => extent > 0 ? (x - mean) / extent : 0);
    }
}
