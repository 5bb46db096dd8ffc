using Tsd.Simulation;

namespace Tsd.Tests.Inversion;

/// <summary>Skies that leave false lines in P unless they are modelled with care. Each is set against its twin under a steady sky, which has the same noise.</summary>
internal sealed class FalseFeatureTests
{
    private static readonly TsdInversion Defaults = TsdInversion.CreateBuilder().Build();

    private static IEnumerable<TestCaseData> Skies =>
    [
        Case("water whose trend hides its lines from τ", new() { Seed = 112, Segments = [5], WaterChange = 0.2 }),
        Case("few water lines among the star's", new() { Seed = 113, Segments = [12], WaterChange = 0.2 }),
        Case("one strong water line", new() { Seed = 105, Segments = [10], WaterChange = 0.4 }),
        Case("water in a lone night", new() { Seed = 121, Segments = [14], WaterChange = 0.2, Nights = 1 }),
        Case("wet and dry segments together", new() { Seed = 202, Segments = [0, 9, 10], WaterChange = 0.2 }),
        Case("a sky line that is plain in one night only", new() { Seed = 112, Segments = [5], SkyEmission = 0.5 }),
    ];

    [TestCaseSource(nameof(Skies))]
    public void The_planet_comes_back_nearly_as_well_as_under_a_steady_sky(SimulationSettings settings)
    {
        static double[] Rms(SimulatedTransits made) => [.. Score.Of(Defaults.Run(made.Cube), made.Truth).Select(score => score.Planet.Rms)];
        double[] steady = Rms(Simulator.Run(settings with { WaterChange = 0, SkyEmission = 0 }));
        Assert.That(Rms(Simulator.Run(settings)).Zip(steady, (rms, twin) => rms / twin), Is.All.LessThan(1.3));
    }

    [Test]
    public void A_changing_profile_leaves_a_templates_amplitude_and_error_alone()
    {
        static (TemplateFit Fit, IReadOnlyList<string> Terms) Fit(double change)
        {
            SimulatedTransits made = Simulator.Run(new SimulationSettings { Seed = 113, Segments = [12], ProfileChange = change });
            InversionResult result = Defaults.Run(made.Cube);
            return (new PlanetLikelihood(result).Fit(new Spectrum(made.Cube.Segments[0].WavelengthsNm.Span, made.Truth.Segments[0].Planet.Span)), result.Terms);
        }

        (TemplateFit steady, (TemplateFit changing, IReadOnlyList<string> terms)) = (Fit(0).Fit, Fit(0.1));
        Assert.That(terms, Does.Contain("profile width"));
        Assert.That(changing.Amplitude, Is.EqualTo(steady.Amplitude).Within(steady.AmplitudeError));
        Assert.That(changing.AmplitudeError, Is.EqualTo(steady.AmplitudeError).Within(15).Percent);
    }

    private static TestCaseData Case(string name, SimulationSettings settings) => new TestCaseData(settings).SetArgDisplayNames(name);
}
