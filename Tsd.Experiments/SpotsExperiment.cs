using MathNet.Numerics.Statistics;
using Tsd.Simulation;

namespace Tsd.Experiments;

/// <summary>What the star's surface does to P where the model takes it to be the same everywhere.</summary>
internal sealed class SpotsExperiment : Experiment
{
    private readonly Func<int> seeds;

    public SpotsExperiment()
        : base("spots", "False signals from spots on the chord and from lines that change toward the limb.") => seeds = Setting("--seeds", 6, "The seeds of each case.");

    protected override void Run()
    {
        var quiet = new SimulationSettings { Segments = [13], Threads = 1 };
        (string Name, SimulationSettings Settings)[] cases =
        [
            ("none", quiet),
            ("one spot of 0.1 R★", quiet with { Spots = [new(0.3)] }),
            ("three spots of 0.15 R★", quiet with { Spots = [new(-0.5, 0.15), new(0.1, 0.15), new(0.5, 0.15)] }),
            ("the same, with the quiet star's lines", quiet with { Spots = [new(-0.5, 0.15), new(0.1, 0.15), new(0.5, 0.15)], SpotLineStrength = 1 }),
            ("lines 20 % deeper at the limb", quiet with { CentreToLimb = 0.2 }),
        ];
        Markdown.Table(["surface", "CC", "10⁴·RMS", "amplitude of the true template", "featureless planet: S/N of that template", "featureless planet: 10⁴·largest feature"], cases.Select(one =>
        {
            double[][] rows = [.. Enumerable.Range(1, seeds()).AsParallel().AsOrdered().Select(seed => Measure(one.Settings with { Seed = seed }))];
            return (string[])[one.Name, .. Enumerable.Range(0, 5).Select(k => Markdown.Mean(rows.Select(row => row[k]), k < 3 ? "F2" : "F1"))];
        }));
    }

    private static double[] Measure(SimulationSettings settings)
    {
        TsdInversion defaults = TsdInversion.CreateBuilder().WithThreads(1).Build();
        SimulatedTransits made = Simulator.Run(settings);
        InversionResult result = defaults.Run(made.Cube), featureless = defaults.Run(Simulator.Run(settings with { PlanetStrength = 0 }).Cube);
        var template = new Spectrum(made.Cube.Segments[0].WavelengthsNm.Span, made.Truth.Segments[0].Planet.Span);
        (PlanetScore score, double[] flat) = (Score.Of(result, made.Truth)[0].Planet, featureless.Segments[0].Planet.ToArray()[60..^60]);
        double level = flat.Median();
        return [score.Correlation, 1e4 * score.Rms, new PlanetLikelihood(result).Fit(template).Amplitude, new PlanetLikelihood(featureless).Fit(template).Snr, 1e4 * flat.Max(p => Math.Abs(p - level))];
    }
}
