using System.Diagnostics;
using Tsd.Simulation;
using static System.FormattableString;

namespace Tsd.Benchmarks;

/// <summary>Sets inversions side by side on the same problems. Add a row with your own component to see what it gains and costs.</summary>
public static class Scorecard
{
    /// <summary>Prints a Markdown table of recovery and time.</summary>
    public static void Print(params (string Name, TsdInversion Inversion)[] rivals)
    {
        Console.WriteLine("| problem | inversion | CC of each segment | 10⁴·RMS | steps | time against the first |\n| --- | --- | --- | --- | --- | --- |");
        foreach ((string problem, SimulationSettings settings) in new[] { ("paper's size", Problems.PaperSize), ("real sky", Problems.RealSky) })
        {
            SimulatedTransits made = Simulator.Run(settings);
            double? first = null;
            foreach ((string name, TsdInversion inversion) in rivals)
            {
                // The first run compiles the code; the second is timed.
                InversionResult result = inversion.Run(made.Cube);
                double seconds = Seconds(() => inversion.Run(made.Cube));
                IReadOnlyList<SegmentScore> scores = Score.Of(result, made.Truth);
                string Each(Func<PlanetScore, double> value) => string.Join(", ", scores.Select(score => Invariant($"{value(score.Planet):F2}")));
                Console.WriteLine(Invariant($"| {problem} | {name} | {Each(s => s.Correlation)} | {Each(s => 1e4 * s.Rms)} | {result.Steps} | {seconds / (first ??= seconds):F1} |"));
            }
        }
    }

    internal static double Seconds(Action action)
    {
        long start = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
