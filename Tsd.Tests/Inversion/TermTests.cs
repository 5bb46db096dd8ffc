using MathNet.Numerics.Statistics;
using Tsd.Geometry;
using Tsd.Simulation;

namespace Tsd.Tests.Inversion;

/// <summary>The automatic model on the simulator's real skies and stars.</summary>
internal sealed class TermTests
{
    private static readonly SimulationSettings Base = new SimulationSettings { Seed = 21, Segments = [13], ExposuresPerNight = 30, Snr = 250 }.WithPixels(1000);
    private static readonly Lazy<Trial> Clean = new(() => new Trial(Base));

    private static readonly Dictionary<string, SimulationSettings> Effects = new()
    {
        ["continuum"] = Base with { ContinuumError = 0.02 },
        ["water"] = Base with { WaterChange = 0.2 },
        ["drift"] = Base with { DriftKms = 0.4, NodOffsetKms = 0.15 },
        ["night shifts"] = Base with { NightOffsetKms = 1, Nights = 3 },
        ["profile width"] = Base with { ProfileChange = 0.1 },
        ["outliers"] = Base with { HotPixels = 0.002 },
        ["sky"] = Base with { SkyEmission = 0.5 },
        ["rotation"] = Base.WithRotation(new StellarRotation(9, 30)).WithMacroturbulence(2),
    };

    [Test]
    public void Clean_data_get_no_term_and_no_warning()
    {
        Assert.That(Clean.Value.Result.Terms, Is.Empty);
        Assert.That(Clean.Value.Result.Warnings, Is.Empty);
        Assert.That(Clean.Value.Score.Correlation, Is.GreaterThan(0.7));
    }

    [Test]
    public void Each_effect_gets_its_term_and_the_planet_survives([ValueSource(nameof(Names))] string term)
    {
        var trial = new Trial(Effects[term]);
        Assert.That(trial.Result.Terms, Does.Contain(term));
        Assert.That(trial.Result.Converged, Is.True);
        Assert.That(trial.Result.ChiSquarePerPoint, Is.LessThan(1.05));
        Assert.That(trial.Score.Rms, Is.LessThan(1.35 * Clean.Value.Score.Rms));
    }

    [Test]
    public void Humidity_and_drift_come_back_as_they_were_put_in()
    {
        var trial = new Trial(Base with { WaterChange = 0.2, NodOffsetKms = 0.2 });
        (IEnumerable<ExposureConditions> truth, InversionResult result) = (trial.Made.Conditions.Take(30), trial.Result);
        double[] humidity = result.ExposureTerms["humidity"].ToArray()[..30];
        Assert.That(Correlation.Pearson(humidity, truth.Select(c => c.Humidity)), Is.GreaterThan(0.98));
        Assert.That(humidity.StandardDeviation(), Is.EqualTo(truth.Select(c => c.Humidity).StandardDeviation()).Within(35).Percent);
        Assert.That(result.Segments[0].ExposureTerms["drift_kms_0"].ToArray().Zip(truth, (found, c) => found - c.DriftKms).StandardDeviation(), Is.LessThan(0.02));
    }

    [Test]
    public void A_model_that_lacks_a_term_warns_and_names_wavelengths()
    {
        InversionResult result = TsdInversion.CreateBuilder().WithModelSelection(ModelSelection.None).Build().Run(Simulator.Run(Effects["water"]).Cube);
        Assert.That(result.Terms, Is.Empty);
        Assert.That(result.Warnings, Has.Some.Matches(@"structure at 2\d{3}\.\d\d-"));
    }

    [Test]
    public void A_strong_narrow_planet_line_is_not_clipped_but_a_hot_pixel_on_it_is()
    {
        var toy = new Toy { Seed = 2, Snr = 2000, LineHeight = 0.1 };
        const int Hot = (8 * 160) + 52;
        SegmentResult segment = TsdInversion.CreateBuilder().WithPlanetRegularizer(Regularization.Tikhonov.FirstOrder(1e8)).Build()
            .Run(toy.Cube((nm, flux, sigma) => new Segment(nm, flux.Select((value, k) => k == Hot ? 3 * value : value).ToArray(), sigma))).Segments[0];

        // The penalty is far too strong, so the line is left in the residuals.
        Assert.That(segment.ChiSquarePerPoint, Is.GreaterThan(3));
        Assert.That(segment.Used.ToArray().Index().Where(datum => !datum.Item).Select(datum => datum.Index), Is.EqualTo(new[] { Hot }));
    }

    [Test]
    public void The_shadows_velocity_comes_from_the_system_or_is_missed_aloud()
    {
        SimulatedTransits made = Simulator.Run(Effects["rotation"]);
        InversionResult Run(SystemParameters system) =>
            TsdInversion.CreateBuilder().Build().Run(new TransitCube(made.Cube.Exposures.Select(e => e with { ShadowDoppler = e.StarDoppler }), made.Cube.Segments, system));

        (InversionResult known, InversionResult unknown) = (Run(made.Cube.System), Run(made.Cube.System.With("lambda_deg", double.NaN)));
        Assert.That(known.Terms, Does.Contain("rotation"));
        Assert.That(unknown.Warnings, Has.Some.Contains("Rossiter-McLaughlin"));
        Assert.That(Score.Of(known, made.Truth)[0].Planet.Rms, Is.LessThan(0.8 * Score.Of(unknown, made.Truth)[0].Planet.Rms));
    }

    [Test]
    public void Opposite_winds_on_the_limbs_come_back_in_order([Values(-3, 3)] double morningKms)
    {
        SimulatedTransits made = Simulator.Run(Base with { ExposuresPerNight = null, Snr = 1500, Morning = new() { WindKms = morningKms }, Evening = new() { WindKms = -morningKms } });
        IReadOnlyList<PlanetSideResult> sides = TsdInversion.CreateBuilder().WithSides(new MorningAndEvening()).Build().Run(made.Cube).Segments[0].Sides;
        ReadOnlyMemory<double> still = Simulator.Run(Base).Truth.Segments[0].Planet;

        Assert.That(sides.Select(side => side.Name), Is.EqualTo(new[] { "morning", "evening" }));
        Assert.That(sides.Select(side => (double)Score.OfPlanet(side.Planet.Span, still.Span).PeakShiftPixels), Is.EqualTo(new[] { morningKms, -morningKms }).Within(1));
    }

    private static string[] Names() => [.. Effects.Keys];

    private sealed class Trial
    {
        public Trial(SimulationSettings settings)
        {
            Made = Simulator.Run(settings);
            Result = TsdInversion.CreateBuilder().Build().Run(Made.Cube);
        }

        public SimulatedTransits Made { get; }

        public InversionResult Result { get; }

        public PlanetScore Score => Tsd.Simulation.Score.Of(Result, Made.Truth)[0].Planet;
    }
}
