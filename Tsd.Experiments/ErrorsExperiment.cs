using MathNet.Numerics.Statistics;
using Tsd.Simulation;

namespace Tsd.Experiments;

/// <summary>Whether the errors of P and the S/N of a detection mean what they say.</summary>
internal sealed class ErrorsExperiment : Experiment
{
    private static readonly double[] Velocities = [.. Enumerable.Range(-10, 21).Select(k => 15.0 * k)];
    private static readonly TsdInversion Defaults = TsdInversion.CreateBuilder().WithThreads(1).Build();
    private readonly Func<int> seeds, firstSeed, draws;

    public ErrorsExperiment()
        : base("errors", "Errors against the truth and against Monte Carlo draws, and detections on featureless planets.")
    {
        seeds = Setting("--seeds", 36, "The seeds of each case. They take the 18 segments in turn.");
        firstSeed = Setting("--first-seed", 101, "The first seed.");
        draws = Setting("--draws", 40, "The Monte Carlo draws, made for the first three seeds.");
    }

    protected override void Run()
    {
        (string Name, SimulationSettings Settings)[] cases = [("2 nights", new()), ("7 nights", new() { Nights = 7 }), ("2 nights, everything", Scenarios.Everything(new()))];
        Markdown.Table(
            ["case", "RMS of (P − truth)/σ", "its range over seeds", "Monte Carlo / analytic noise", "null S/N: mean", "null S/N: scatter", "amplitude", "RMS of (amplitude − 1)/σ", "converged"],
            cases.Select(one =>
            {
                Trial[] trials = [.. Enumerable.Range(0, seeds()).AsParallel().AsOrdered().Select(k => Measure(one.Settings, k))];
                (double mean, double scatter) = trials.SelectMany(t => t.NullSnr).MeanStandardDeviation();
                double total = trials.Sum(t => Math.Pow(t.Fit.AmplitudeError, -2));
                return (string[])[
                    one.Name,
                    $"{trials.Select(t => t.Pull).RootMeanSquare():F2}",
                    $"{trials.Min(t => t.Pull):F2} to {trials.Max(t => t.Pull):F2}",
                    string.Join(", ", trials.Where(t => t.NoiseRatio is not null).Select(t => $"{t.NoiseRatio:F2}")),
                    $"{mean:F2}",
                    $"{scatter:F2}",
                    $"{trials.Sum(t => t.Fit.Snr / t.Fit.AmplitudeError) / total:F3} ± {1 / Math.Sqrt(total):F3}",
                    $"{trials.Select(t => (t.Fit.Amplitude - 1) / t.Fit.AmplitudeError).RootMeanSquare():F2}",
                    $"{trials.Count(t => t.Converged)} of {trials.Length}"];
            }));
    }

    private Trial Measure(SimulationSettings settings, int k)
    {
        settings = settings with { Seed = firstSeed() + k, Segments = [7 * k % 18], Threads = 1 };
        SimulatedTransits made = Simulator.Run(settings);
        InversionResult result = Defaults.Run(made.Cube), featureless = Defaults.Run(Simulator.Run(settings with { PlanetStrength = 0 }).Cube);
        (SegmentResult segment, double[] truth) = (result.Segments[0], made.Truth.Segments[0].Planet.ToArray());
        int[] scored = [.. Enumerable.Range(60, truth.Length - 120).Where(i => double.IsFinite(segment.Planet.Span[i]))];
        double offset = scored.Average(i => segment.Planet.Span[i] - truth[i]);
        double[]? scatter = k < 3 ? MonteCarloErrors.Run(result, draws()).PlanetNoise(0) : null;
        var template = new Spectrum(segment.WavelengthsNm.Span, truth);
        return new Trial(
            scored.Select(i => (segment.Planet.Span[i] - truth[i] - offset) / segment.PlanetError.Span[i]).RootMeanSquare(),
            scatter is null ? null : scored.Select(i => scatter[i]).RootMeanSquare() / scored.Select(i => segment.PlanetNoise.Span[i]).RootMeanSquare(),
            [.. new PlanetLikelihood(featureless).Scan(template, Velocities).Select(fit => fit.Snr)],
            new PlanetLikelihood(result).Fit(template),
            result.Converged && featureless.Converged);
    }

    private sealed record Trial(double Pull, double? NoiseRatio, double[] NullSnr, TemplateFit Fit, bool Converged);
}
