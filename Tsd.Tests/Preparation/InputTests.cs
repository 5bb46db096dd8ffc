using CsCheck;
using Tsd.Geometry;
using Tsd.Preparation;

namespace Tsd.Tests.Preparation;

/// <summary>An ordinary form of input gives the same cube as the clean one, and a broken one a message that names the cause.</summary>
public class InputTests
{
    private static readonly ObservedSpectrum[] Spectra = new Campaign { PerNight = 6, Pixels = 400, Tellurics = [20], ErrorKms = (j, _) => j % 3 }.Observe();
    private static readonly PreparedCube Clean = Prepare(Spectra);

    [Test]
    public void Spectra_in_any_order_are_sorted_into_nights_of_any_length()
    {
        PreparedCube prepared = Prepare(Spectra.Reverse());
        Assert.That(prepared.Flux(), Is.EqualTo(Clean.Flux()));
        Assert.That(prepared.SourceIndices, Is.EqualTo(Enumerable.Range(0, 12).Reverse()));
        Assert.That(Prepare(Spectra[..7]).Cube.Exposures.Select(e => e.Night), Is.EqualTo(new[] { 0, 0, 0, 0, 0, 0, 1 }));
    }

    [Test]
    public void A_night_runs_through_midnight_UTC()
    {
        var prepared = Prepare(new[] { 59_720.98, 59_721.02, 59_721.98 }.Select(mjd => Spectra[0] with { StartMjdUtc = mjd }));
        Assert.That(prepared.Cube.Exposures.Select(e => e.Night), Is.EqualTo(new[] { 0, 0, 1 }));
    }

    [Test]
    public void Flux_of_any_scale_gives_the_same_cube([Values(1e-13, 1e6)] double scale) =>
        Assert.That(Prepare(Spectra.Select(s => s.Edit((_, flux, sigma) => Array.ForEach([flux, sigma], values => values.Times(scale))))).Flux(), Is.EqualTo(Clean.Flux()).Within(1e-7));

    [Test]
    public void Descending_wavelengths_with_NaN_ends_give_the_same_cube_on_the_users_grid()
    {
        static double[] Turn(ReadOnlyMemory<double> values) => [double.NaN, .. values.ToArray().Reverse(), double.NaN, double.NaN];
        Segment turned = Prepare(Spectra.Select(s => s with { Segments = [new Segment(Turn(s.Segments[0].WavelengthsNm), Turn(s.Segments[0].Flux), Turn(s.Segments[0].Sigma))] })).Cube.Segments[0];
        Assert.That(turned.WavelengthsNm.ToArray(), Is.EqualTo(Turn(Clean.Cube.Segments[0].WavelengthsNm)));
        Assert.That(turned.Row(5), Is.EqualTo(Turn(Clean.Cube.Segments[0].Row(5))));
    }

    [Test]
    public void A_row_with_a_detector_gap_is_treated_as_two()
    {
        ObservedSpectrum[] apart = new Campaign { PerNight = 6, Pixels = 400, Tellurics = [20, 20], ErrorKms = (j, _) => j % 3 }.Observe();
        Segment joined = Prepare(apart.Select(s => s with
        {
            Segments = [new Segment(Join(s, part => part.WavelengthsNm), Join(s, part => part.Flux), Join(s, part => part.Sigma))],
        })).Cube.Segments[0];
        Assert.That(joined.Row(2), Is.EqualTo(Prepare(apart).Cube.Segments.SelectMany(segment => segment.Row(2))).Within(0.003));

        static double[] Join(ObservedSpectrum s, Func<Segment, ReadOnlyMemory<double>> pick) => [.. s.Segments.SelectMany(part => pick(part).ToArray())];
    }

    [Test]
    public void Barycentric_wavelengths_are_corrected_exactly_once([Values] bool pipelineStatesIt)
    {
        PreparedCube prepared = Prepare(Spectra.Select((spectrum, j) =>
        {
            double berv = Clean.Cube.Exposures[j].Details["bcor"] + (pipelineStatesIt ? 0.02 : 0);
            return spectrum.Edit((nm, _, _) => nm.Times(1 + (berv / Campaign.C))) with { Frame = WavelengthFrame.Barycentric, BarycentricCorrectionKms = pipelineStatesIt ? berv : null };
        }));
        Assert.That(prepared.Cube.Segments[0].WavelengthsNm.ToArray(), Is.EqualTo(Spectra[0].Segments[0].WavelengthsNm.ToArray()).Within(1e-9));
        Assert.That(prepared.Cube.Exposures.Select(e => e.StarDoppler), Is.EqualTo(Clean.Cube.Exposures.Select(e => e.StarDoppler)));
        Assert.That(prepared.Flux(), Is.EqualTo(Clean.Flux()).Within(1e-5));
    }

    [Test]
    public void A_wavelength_solution_for_each_exposure_is_honoured()
    {
        // These wavelengths are right, so there is nothing left for morphing to find.
        PreparedCube prepared = Prepare(Spectra.Select((spectrum, j) => spectrum.Edit((nm, _, _) => nm.Times(Math.Exp(-(j % 3) / Campaign.C)))));
        Assert.That(Enumerable.Range(0, 12).Select(j => prepared.Segments[0].ShiftKms(j, 200)), Is.All.Zero);
        Assert.That(prepared.Cube.Segments[0].Row(2)[5..^5], Is.EqualTo(Clean.Cube.Segments[0].Row(2)[5..^5]).Within(0.005));
    }

    [Test]
    public void The_medium_is_recorded_and_a_mixture_is_converted()
    {
        // Standard air has an index of 1.0002729 at 2.2 µm.
        PreparedCube mixed = Prepare(Spectra.Select((s, j) => j < 6 ? s : s.Edit((nm, _, _) => nm.Times(1 / 1.0002729)) with { Medium = WavelengthMedium.Air }));
        Assert.That(mixed.Cube.Medium, Is.EqualTo(WavelengthMedium.Vacuum));
        Assert.That(mixed.Segments[0].ShiftKms(7, 200) - mixed.Segments[0].ShiftKms(1, 200), Is.Zero.Within(0.05));
        Assert.That(Prepare(Spectra.Select(s => s with { Medium = WavelengthMedium.Air })).Cube.Medium, Is.EqualTo(WavelengthMedium.Air));
        Refuses([Spectra[0], Spectra[1] with { Medium = WavelengthMedium.Unknown }], "air or in vacuum");
    }

    [Test]
    public void Bad_values_a_dead_exposure_and_a_dead_column_become_NaN()
    {
        PreparedCube prepared = new CubePreparer { MorphWavelengths = false, ClipSigma = null }.Prepare(
            Spectra.Select((spectrum, j) => spectrum.Edit((_, flux, sigma) =>
            {
                (flux[10], flux[20], sigma[30], sigma[40], sigma[50]) = (double.NaN, double.PositiveInfinity, 0, -1, double.NaN);
                flux.Times(j == 3 ? double.NaN : 1);
            })),
            Campaign.System);
        Assert.That(prepared.Cube.Segments[0].Row(3), Is.All.NaN);
        Assert.That(prepared.Cube.Segments[0].Row(4).Index().Where(datum => !double.IsFinite(datum.Item)).Select(datum => datum.Index), Is.EqualTo(new[] { 10, 20, 30, 40, 50 }));
    }

    [Test]
    public void An_empty_or_missing_segment_is_NaN_with_a_warning_and_the_rest_is_prepared()
    {
        var empty = new Segment(new double[] { 1, 2, 3 }, new[] { double.NaN, 0, 0 }, new double[] { 1, 1, 1 }) { Order = 9 };
        PreparedCube prepared = Prepare(Spectra.Select((s, j) => j == 2 ? s : s with { Segments = [s.Segments[0], empty] }));
        Assert.That(prepared.Flux(), Is.EqualTo(Clean.Flux()));
        Assert.That(prepared.Cube.Segments[1].Flux.ToArray(), Is.All.NaN);
        Assert.That(prepared.Warnings, Has.Some.Contains("order 9").And.Some.Contains("Spectrum 2"));
    }

    [Test]
    public void Without_errors_the_shifts_are_still_found_and_that_is_said()
    {
        PreparedCube prepared = Prepare(Spectra.Select(s => s with { Segments = [new Segment(s.Segments[0].WavelengthsNm, s.Segments[0].Flux)] }));
        Assert.That(prepared.Segments[0].ShiftKms(2, 200), Is.EqualTo(1).Within(0.03));
        Assert.That(prepared.Cube.Segments[0].Sigma.IsEmpty);
        Assert.That(prepared.Warnings, Has.Some.Contains("noise is estimated"));
    }

    [Test]
    public void Transit_times_come_from_the_middle_of_the_exposure_in_BJD_TDB()
    {
        double middle = Spectra[0].StartMjdUtc + (150.0 / 86_400), bjd = Ephemeris.Observe(Site.Paranal, 188.38641, -10.14622, middle).BjdTdb;
        Exposure first = Prepare(Spectra, Campaign.System.With("jd0_days", bjd)).Cube.Exposures[0];
        Assert.That(first.MidTimeMjdUtc, Is.EqualTo(middle).Within(1e-9));
        Assert.That(first.OrbitalPhase * 5.7214742 * 86_400, Is.Zero.Within(0.01));
    }

    [Test]
    public void An_eccentric_planet_transits_and_one_behind_the_star_blocks_nothing()
    {
        SystemParameters eccentric = Campaign.System.With("e_planet", 0.95).With("w_planet_deg", 200).With("a_planet_au", 0.2).With("jd0_days", Clean.Cube.Exposures[3].Details["bjd_tdb_mid"]);
        Assert.That(Prepare(Spectra, eccentric).Cube.Exposures[3].CoveredFraction, Is.EqualTo(1));
        PreparedCube eclipse = Prepare(Spectra, Campaign.System.With("jd0_days", 2_457_584.329746 + (5.7214742 / 2)));
        Assert.That(eclipse.Cube.Exposures.Select(e => e.CoveredFraction), Is.All.Zero);
        Assert.That(eclipse.Warnings, Has.Some.Contains("No exposure is in transit"));
    }

    [Test]
    public void Coordinates_and_site_come_from_the_spectra_or_the_system_and_are_never_0()
    {
        var nameless = new SystemParameters(Campaign.System.Values.Where(pair => pair.Key != "dec_deg"));
        ObservedSpectrum[] homeless = [.. Spectra.Select(s => s with { Site = null })];
        Refuses(Spectra, "dec_deg", nameless);
        Refuses(homeless, "site_lon_deg");
        Refuses(Spectra, "below the horizon", Campaign.System.With("ra_deg", 0));
        SystemParameters located = nameless.With("site_lon_deg", -70.4042).With("site_lat_deg", -24.6272).With("site_height_m", 2635);
        Assert.That(Prepare(homeless.Select(s => s with { DecDeg = -10.14622 }), located).Cube.Exposures[4].StarDoppler, Is.EqualTo(Clean.Cube.Exposures[4].StarDoppler));
        Assert.That(Prepare(Spectra.Select(s => s with { RaDeg = 180, DecDeg = -10 })).Warnings, Has.One.Contains("and 11 more: the telescope pointed"));
    }

    [Test]
    [SetCulture("sv-SE")]
    public void Spectra_that_do_not_belong_together_are_refused_by_name()
    {
        Refuses([], "none");
        Refuses(Enumerable.Repeat(Spectra[0], TransitCube.MaxExposures + 1), "1 to 20000");
        Refuses([Spectra[0] with { Name = "a.fits" }, Spectra[0] with { Name = "b.fits" }], "a.fits and b.fits both start at MJD 59649.1625");
        Refuses([Spectra[0], Spectra[1].Edit((nm, _, _) => nm.Times(1.01))], "setting");
        Refuses([Spectra[0], Spectra[1].Edit((nm, _, _) => nm[7] = nm[5])], "Spectrum 1: the wavelengths of order 0, detector 0 repeat or turn back at pixel 7");
        Refuses([Spectra[0] with { StartMjdUtc = 2_459_649.66 }], "modified Julian date");
    }

    [Test]
    public void Threads_change_nothing_and_inputs_stay_as_they_were()
    {
        ObservedSpectrum[] spectra = new Campaign { PerNight = 5, Pixels = 200, Tellurics = [10, 12, 0], ErrorKms = (j, _) => j % 2, Change = (j, i, flux) => i == 9 * j ? 5 : flux }.Observe();
        double[] before = spectra[3].Segments[1].Row(0);
        IEnumerable<double> All(int threads) => new CubePreparer { Threads = threads }.Prepare(spectra, Campaign.System).Cube.Segments.SelectMany(s => s.Flux.ToArray());
        Assert.That(All(3), Is.EqualTo(All(1)));
        Assert.That(spectra[3].Segments[1].Row(0), Is.EqualTo(before));
        Assert.That(() => new CubePreparer().Prepare(spectra, Campaign.System, null, new CancellationToken(canceled: true)), Throws.InstanceOf<OperationCanceledException>());
    }

    [Test]
    public void Any_small_or_riddled_input_gives_values_with_positive_errors_or_NaN() =>
        Gen.Select(Gen.Int[1, 2], Gen.Int[1, 5], Gen.Int[1, 300], Gen.Double[0, 1], Gen.Double[-1, 5], Gen.Int).Holds(150, drawn =>
        {
            var (nights, count, pixels, bad, logSnr, seed) = drawn;
            var random = new Random(seed);
            double[] oddities = [double.NaN, double.NaN, 0, -1, 1e6];
            var campaign = new Campaign { Nights = nights, PerNight = count, Pixels = pixels, Snr = Math.Pow(10, logSnr), ErrorKms = (j, _) => Math.Sin(j) };
            Segment result = Prepare((campaign with { Change = (_, _, flux) => random.NextDouble() < bad * bad ? oddities[random.Next(5)] : flux }).Observe()).Cube.Segments[0];
            return result.Flux.ToArray().Zip(result.Sigma.ToArray()).All(datum => double.IsNaN(datum.First) || (double.IsFinite(datum.First + datum.Second) && datum.Second > 0));
        });

    private static PreparedCube Prepare(IEnumerable<ObservedSpectrum> spectra, SystemParameters system = null) => new CubePreparer().Prepare(spectra, system ?? Campaign.System);

    private static void Refuses(IEnumerable<ObservedSpectrum> spectra, string words, SystemParameters system = null) =>
        Assert.That(() => Prepare(spectra, system), Throws.ArgumentException.With.Message.Contains(words));
}
