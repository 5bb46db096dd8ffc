using CsCheck;
using Tsd.Geometry;
using Tsd.Simulation;
using static Tsd.Tests.Simulation.Cubes;

namespace Tsd.Tests.Simulation;

public class SimulatorTests
{
    private static IEnumerable<TestCaseData> Impossible =>
    [
        Refused(Small with { Segments = [18] }, "no segment 18"),
        Refused(Small with { Segments = [1, 1] }, "only once"),
        Refused(Small with { Snr = double.NaN }, "S/N is NaN"),
        Refused(Small with { Nights = 0 }, "number of nights"),
        Refused(Small with { Nights = 3, Schedule = [Wasp107.Nights[0]] }, "from 1 to 1"),
        Refused(Small with { Planet = Line(0.02, 0, 1) }, "planet spectrum covers"),
        Refused(Bare with { Tellurics = [new Spectrum([1990, 1990.01, 2000, 2010], [1, 1, 1, 1])] }, "no samples from 1990.01 to 2000.00"),
        Refused(Bare with { Planet = Line(7e4, 0, 1) }, "(Rp/R*)^2"),
        Refused(Small with { System = Wasp107.System.With("i_planet_deg", 80) }, "does not transit"),
        Refused(Small with { Schedule = [new(new DateTime(2022, 3, 11, 18, 0, 0), 5)] }, "below the horizon"),
        Refused(Bare with { Instrument = Bare.Instrument with { Pixels = 100_000, Segments = [.. Enumerable.Repeat(new SegmentLayout(500, 0.1), 2000)] }, ExposuresPerNight = 20_000 }, "GB"),
    ];

    [Test]
    public void One_seed_gives_one_cube_whatever_the_threads_and_the_selection()
    {
        SimulationSettings busy = Small with { WaterChange = 0.1, DriftKms = 0.2, ContinuumError = 0.01, HotPixels = 0.01, SkyEmission = 0.1, Nights = 3, Segments = [1, 13, 7] };
        SimulatedTransits whole = Simulator.Run(busy with { Threads = 1 });
        Assert.That(Simulator.Run(busy with { Threads = 3 }).Cube.Segments.Select(s => s.Flux.ToArray()), Is.EqualTo(whole.Cube.Segments.Select(s => s.Flux.ToArray())));
        Assert.That(Simulator.Run(busy with { Segments = [13], Nights = 2 }).Flux(), Is.EqualTo(whole.Cube.Segments[1].Flux[..(48 * 400)].ToArray()).Within(1e-4));
    }

    [Test]
    public void A_noise_seed_changes_only_the_noise_and_a_seed_changes_the_sky()
    {
        SimulatedTransits first = Simulator.Run(Small), repeat = Simulator.Run(Small with { NoiseSeed = 9 }), other = Simulator.Run(Small with { Seed = 2 });
        Assert.That(repeat.Cube.Segments[0].Sigma.ToArray(), Is.EqualTo(first.Cube.Segments[0].Sigma.ToArray()));
        Assert.That(repeat.Flux().Zip(first.Flux()).Count(p => p.First == p.Second), Is.Zero);
        Assert.That(other.Truth.Segments[0].OpticalDepth[0].ToArray(), Is.Not.EqualTo(first.Truth.Segments[0].OpticalDepth[0].ToArray()).Within(0.01));
    }

    [Test]
    public void A_featureless_planet_is_flat_at_the_photometric_depth() =>
        Assert.That(Simulator.Run(Small with { PlanetStrength = 0 }).Truth.Segments[0].Planet.ToArray(), Is.All.EqualTo(Wasp107.System.TransitDepth).Within(1e-12));

    [Test]
    public void The_preset_has_the_papers_nights_and_five_more_in_the_dark()
    {
        TransitCube cube = Simulator.Run(new SimulationSettings { Nights = 7 }.WithPixels(8)).Cube;
        var nights = cube.Exposures.GroupBy(e => e.Night).ToList();
        Assert.That((cube.Segments.Count, cube.Exposures.Count), Is.EqualTo((18, 386)));
        Assert.That(cube.Segments[7].WavelengthsNm.Span[4], Is.EqualTo(2148).Within(0.01));
        Assert.That(nights.Take(2).Select(n => n.Max(e => e.Airmass)), Is.EqualTo(new[] { 1.59, 1.21 }).Within(0.015));
        Assert.That(nights.Take(2).SelectMany(n => new[] { n.First().Details["bcor"], n.Last().Details["bcor"] }), Is.EqualTo(new[] { 11.55, 10.89, 18.84, 18.33 }).Within(0.015));
        Assert.That(nights.Select(n => n.Count(e => e.CoveredFraction > 0)), Is.All.InRange(31, 34));
        Assert.That(cube.Exposures.Max(e => e.Details["sun_altitude_deg"]), Is.LessThan(-15));
        Assert.That(cube.System.Require("k_planet_kms"), Is.EqualTo(105.1).Within(0.2));
    }

    [Test]
    public void Another_system_gets_nights_on_which_it_transits()
    {
        TransitCube cube = Simulator.Run(Small with { System = Wasp107.System.With("period_planet_days", 3.1).With("dec_deg", 40), Site = Site.CalarAlto, Nights = 3 }).Cube;
        Assert.That(cube.Exposures.GroupBy(e => e.Night).Select(n => n.Count(e => e.CoveredFraction > 0)), Has.Exactly(3).GreaterThan(8));
    }

    [Test]
    public void Any_instrument_and_mix_of_effects_gives_a_finite_cube() =>
        Gen.Select(Gen.Double[380, 5000], Gen.Int[8, 90], Gen.Double[2e4, 3e5], Gen.Int[1, 9], Gen.Int[0, 255]).Holds(25, drawn =>
        {
            var (nm, pixels, power, exposures, switches) = drawn;
            double On(int bit) => (switches >> bit) & 1;
            SimulatedTransits made = Simulator.Run(new SimulationSettings
            {
                Instrument = Instrument.Contiguous(nm, 2, pixels, power),
                Seed = switches,
                ExposuresPerNight = exposures,
                ProfileOnProduct = On(0) > 0,
                ProfileChange = 0.5 * On(1),
                NightOffsetKms = 5 * On(2),
                Morning = new() { WindKms = 20 * On(3) },
                CentreToLimb = On(4),
                SkyEmission = On(5),
            }.WithRotation(new StellarRotation(30 * On(6), nm)).WithMacroturbulence(3 * On(7)));
            return made.Cube.Segments.All(s => s.Flux.ToArray().All(double.IsFinite) && s.Sigma.ToArray().All(x => x > 0));
        });

    [Test]
    public void The_largest_benchmark_sizes_can_be_made()
    {
        Assert.That(Simulator.Run(Small.WithPixels(20_480) with { ExposuresPerNight = 2 }).Cube.Segments[0].WavelengthsNm.ToArray(), Is.Ordered.And.Length.EqualTo(20_480));
        Assert.That(Simulator.Run(Small.WithPixels(8) with { ExposuresPerNight = 640 }).Cube.Exposures.Count(e => e.CoveredFraction > 0), Is.InRange(310, 330));
    }

    [TestCaseSource(nameof(Impossible))]
    public void Impossible_settings_are_refused_by_name(SimulationSettings settings, string words) =>
        Assert.That(() => Simulator.Run(settings), Throws.ArgumentException.With.Message.Contains(words));

    [Test]
    public void A_cancelled_simulation_stops() =>
        Assert.That(() => Simulator.Run(Small, new CancellationToken(true)), Throws.InstanceOf<OperationCanceledException>());

    private static TestCaseData Refused(SimulationSettings settings, string words) => new TestCaseData(settings, words).SetArgDisplayNames(words);
}
