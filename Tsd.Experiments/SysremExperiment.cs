using MathNet.Numerics.Statistics;
using Tsd.Geometry;
using Tsd.Simulation;

namespace Tsd.Experiments;

/// <summary>TSD against SYSREM with cross-correlation, on the same cubes and with the true spectrum as the template.</summary>
internal sealed class SysremExperiment : Experiment
{
    private static readonly double[] Velocities = [.. Enumerable.Range(-15, 31).Select(i => 6.0 * i)], Masks = [0.3, 0.6, 0.8, 0.9];
    private static readonly int Rest = Array.IndexOf(Velocities, 0);

    private readonly Func<int> seeds, passes;
    private readonly Func<int[]> cases;

    public SysremExperiment()
        : base("sysrem", "Detection strength and signal kept: TSD against SYSREM at its best number of passes.")
    {
        seeds = Setting("--seeds", 10, "The seeds of each case. Each gives a cube, and its twin with a featureless planet.");
        passes = Setting("--passes", 8, "The most passes to try.");
        cases = Setting<int[]>("--cases", [.. Enumerable.Range(0, Cases.Length)], "The rows to make.");
    }

    private static (string Name, SimulationSettings Settings)[] Cases =>
    [
        ("CO, 2 nights", new() { Segments = [13] }),
        ("water forest, 2 nights", new() { Segments = [1] }),
        ("CO, 2 nights, everything", Scenarios.Everything(new() { Segments = [13] })),
        ("water forest, 2 nights, everything", Scenarios.Everything(new() { Segments = [1] })),
        ("CO, 2 nights, v sin i = 8 km/s", new SimulationSettings { Segments = [13] }.WithRotation(new StellarRotation(8))),
    ];

    protected override void Run()
    {
        Markdown.Paragraph($"{seeds()} seeds a case. SYSREM has the best of 0 to {passes()} passes and of masks at {string.Join(", ", Masks)}; TSD has its defaults.");
        Markdown.Table(["case", "method", "detection (σ)", "null at rest (σ)", "null scatter of the formal S/N", "amplitude kept", "kept in P"], cases().SelectMany(c => Compare(Cases[c].Name, Cases[c].Settings)));
    }

    private static string[] Row(string name, string method, Trial[] trials, string keptInSpectrum)
    {
        var (mean, scatter) = Null(trials);
        return
        [
            name, method, Markdown.Mean(Strengths(trials), "F1"), Markdown.Mean(trials.Select(t => (t.Null.Snr[Rest] - mean) / scatter), "F1"), $"{scatter:F2}",
            Markdown.Mean(trials.Select(t => t.Signal.Amplitude - t.Null.Amplitude), "F2"), keptInSpectrum,
        ];
    }

    // Over all seeds and velocities of the featureless twins.
    private static (double Mean, double Scatter) Null(Trial[] trials) => trials.SelectMany(t => t.Null.Snr).MeanStandardDeviation();

    private static IEnumerable<double> Strengths(Trial[] trials) => Null(trials) is var (mean, scatter) ? trials.Select(t => (t.Signal.Snr[Rest] - mean) / scatter) : [];

    private static (Scan Scan, double[] Planet) WithTsd(TransitCube cube, Spectrum template)
    {
        InversionResult result = TsdInversion.CreateBuilder().WithThreads(1).Build().Run(cube);
        IReadOnlyList<TemplateFit> fits = new PlanetLikelihood(result).Scan(template, Velocities);
        return (new Scan([.. fits.Select(f => f.Snr)], fits[Rest].Amplitude), result.Segments[0].Planet.ToArray());
    }

    private Scan[] WithSysrem(TransitCube cube, Spectrum template) => [.. Masks
        .SelectMany(mask => new Sysrem { Passes = passes(), MaskBelow = mask }.RunEachPass(cube))
        .Select(residuals => residuals.Correlate(template, Velocities))
        .Select(ccf => new Scan(ccf.Snr.ToArray(), ccf.Amplitude.Span[Rest]))];

    private string[][] Compare(string name, SimulationSettings settings)
    {
        var runs = Enumerable.Range(1, seeds()).AsParallel().AsOrdered().Select(seed =>
        {
            SimulatedTransits made = Simulator.Run(settings with { Seed = seed, Threads = 1 });
            TransitCube twin = Simulator.Run(settings with { Seed = seed, Threads = 1, PlanetStrength = 0 }).Cube;
            var template = new Spectrum(made.Cube.Segments[0].WavelengthsNm.Span, made.Truth.Segments[0].Planet.Span);
            var (signal, planet) = WithTsd(made.Cube, template);
            var pairs = template.Values.ToArray().Zip(planet).Where(pair => double.IsFinite(pair.Second)).ToArray();
            return (
                Tsd: new Trial(signal, WithTsd(twin, template).Scan),
                Slope: MathNet.Numerics.Fit.Line([.. pairs.Select(pair => pair.First)], [.. pairs.Select(pair => pair.Second)]).B,
                Sysrem: WithSysrem(made.Cube, template).Zip(WithSysrem(twin, template), (with, without) => new Trial(with, without)).ToArray());
        }).ToArray();

        // A bias that the twins show too is no detection, so it does not count in choosing the best.
        var (best, trials) = runs[0].Sysrem.Select((_, k) => (Index: k, Trials: Array.ConvertAll(runs, run => run.Sysrem[k])))
            .MaxBy(choice => choice.Trials.Average(t => t.Signal.Snr[Rest] - t.Null.Snr[Rest]) / Null(choice.Trials).Scatter);
        return
        [
            Row(name, "TSD", Array.ConvertAll(runs, run => run.Tsd), Markdown.Mean(runs.Select(run => run.Slope), "F2")),
            Row("", $"SYSREM, {best % (passes() + 1)} passes, mask {Masks[best / (passes() + 1)]}", trials, ""),
        ];
    }

    /// <summary>The formal S/N at each velocity, and the amplitude at rest.</summary>
    private sealed record Scan(double[] Snr, double Amplitude);

    private sealed record Trial(Scan Signal, Scan Null);
}
