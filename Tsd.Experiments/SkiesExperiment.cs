using Tsd.Geometry;
using Tsd.Simulation;

namespace Tsd.Experiments;

/// <summary>Hunts for false features: each effect over many seeds and segments, against a twin without it that has the same noise.</summary>
internal sealed class SkiesExperiment : Experiment
{
    private static readonly TsdInversion Defaults = TsdInversion.CreateBuilder().WithThreads(1).Build();
    private readonly Func<int> seeds, firstSeed;

    public SkiesExperiment()
        : base("skies", "What each effect of real skies and stars costs, and the largest false feature that it leaves.")
    {
        seeds = Setting("--seeds", 18, "The seeds of each case. They take the 18 segments in turn.");
        firstSeed = Setting("--first-seed", 301, "The first seed.");
    }

    protected override void Run()
    {
        var two = new SimulationSettings { Nights = 2, Threads = 1 };
        (string Name, SimulationSettings Settings)[] cases =
        [
            ("none", two),
            ("water changing by 5 %", two with { WaterChange = 0.05 }),
            ("water changing by 20 %", two with { WaterChange = 0.2 }),
            ("the same in a lone night", two with { WaterChange = 0.2, Nights = 1 }),
            ("continuum errors of 2 %", two with { ContinuumError = 0.02 }),
            ("drift of 0.3 km/s, and nodding", two with { DriftKms = 0.3, NodOffsetKms = 0.15 }),
            ("profile changing by 10 %", two with { ProfileChange = 0.1 }),
            ("profile on the product", two with { ProfileOnProduct = true }),
            ("sky lines of half the continuum", two with { SkyEmission = 0.5 }),
            ("hot and dead pixels", two with { HotPixels = 0.002, DeadPixels = 0.01 }),
            ("v sin i = 8 km/s", two.WithRotation(new StellarRotation(8))),
            ("everything", Scenarios.Everything(two)),
        ];
        Dictionary<int, Trial[]> twins = cases.Select(one => one.Settings.Nights!.Value).Distinct().ToDictionary(nights => nights, nights => Measure(two with { Nights = nights }));
        Markdown.Table(["effect", "RMS over the twin's: mean", "worst", "largest false feature (σ)", "most steps", "converged"], cases.Select(one =>
        {
            Trial[] trials = Measure(one.Settings);
            double[] ratios = [.. trials.Zip(twins[one.Settings.Nights!.Value], (trial, twin) => trial.Rms / twin.Rms)];
            return (string[])[
                one.Name, $"{ratios.Average():F2}", $"{ratios.Max():F2}", $"{trials.Max(t => t.FalseSigmas):F1}", $"{trials.Max(t => t.Steps)}", $"{trials.Count(t => t.Converged)} of {trials.Length}"];
        }));
    }

    private Trial[] Measure(SimulationSettings settings) => [.. Enumerable.Range(0, seeds()).AsParallel().AsOrdered().Select(k =>
    {
        SimulatedTransits made = Simulator.Run(settings with { Seed = firstSeed() + k, Segments = [k % 18] });
        InversionResult result = Defaults.Run(made.Cube);
        (double[] planet, double[] error, double[] truth) = (result.Segments[0].Planet.ToArray(), result.Segments[0].PlanetError.ToArray(), made.Truth.Segments[0].Planet.ToArray());
        double level = truth.Average();

        // A true line that the prior has lowered is no false feature, so only what lies outside the span from the mean level to the truth counts.
        double largest = Enumerable.Range(60, truth.Length - 120).Where(i => double.IsFinite(planet[i]))
            .Max(i => Math.Abs(planet[i] - Math.Clamp(planet[i], Math.Min(level, truth[i]), Math.Max(level, truth[i]))) / error[i]);
        return new Trial(Score.Of(result, made.Truth)[0].Planet.Rms, largest, result.Steps, result.Converged);
    })];

    private sealed record Trial(double Rms, double FalseSigmas, int Steps, bool Converged);
}
