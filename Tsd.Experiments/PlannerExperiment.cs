using Tsd.Geometry;
using Tsd.Simulation;

namespace Tsd.Experiments;

/// <summary>Whether the nights that the planner picks recover P better than nights of like barycentric velocity.</summary>
internal sealed class PlannerExperiment : Experiment
{
    private readonly Func<int> nights, seeds, segment;

    public PlannerExperiment()
        : base("planner", "The planner's nights against bunched and random ones, on a water-rich segment.")
    {
        nights = Setting("--nights", 3, "The nights in each set.");
        seeds = Setting("--seeds", 12, "The seeds to average over.");
        segment = Setting("--segment", 1, "The segment of CRIRES+.");
    }

    protected override void Run()
    {
        // Only transits with nearly their whole baseline compete, so that every set has about the same exposures.
        PlannedTransit[] transits = [.. Planner.FindTransits(Wasp107.System, Site.Paranal, new DateTime(2022, 1, 1), new DateTime(2037, 1, 1))
            .Where(t => ((t.EndUtc - t.StartUtc) - (t.EgressUtc - t.IngressUtc)).TotalMinutes > 100)];
        IReadOnlyList<PlannedTransit> picked = Planner.Recommend(transits, nights());
        PlannedTransit[] Around(double kms) => [.. transits.OrderBy(t => Math.Abs(t.BarycentricCorrectionKms - kms)).Take(nights())];
        (string Name, Func<int, IReadOnlyList<PlannedTransit>> Choose)[] sets =
        [
            ("the planner's", _ => picked),
            .. new[] { -25, -12, 0, 14, 25 }.Select(kms => ($"bunched near {kms} km/s", (Func<int, IReadOnlyList<PlannedTransit>>)(_ => Around(kms)))),
            ("bunched around a random transit", seed => Around(Draw(transits, seed)[0].BarycentricCorrectionKms)),
            ("random", seed => Draw(transits, seed)),
        ];

        Markdown.Paragraph($"{nights()} of {transits.Length} transits from 2022 to 2036, segment {segment()}, {seeds()} seeds; means with their standard errors.");
        PlanetScore[]? best = null;
        Markdown.Table(["nights", "BERV (km/s)", "exposures", "CC", "10⁴·RMS", "CC below the planner's"], sets.Select(set =>
        {
            PlanetScore[] scores = [.. Enumerable.Range(1, seeds()).AsParallel().AsOrdered().Select(seed => Recover(set.Choose(seed), seed))];
            best ??= scores;
            return (string[])[
                set.Name,
                set.Choose(1).SequenceEqual(set.Choose(2)) ? string.Join(", ", set.Choose(1).Select(t => t.BarycentricCorrectionKms).Order().Select(kms => $"{kms:F1}")) : "",
                $"{Enumerable.Range(1, seeds()).Average(seed => set.Choose(seed).Sum(t => t.ToNight().Exposures)):F0}",
                Markdown.Mean(scores.Select(s => s.Correlation), "F3"),
                Markdown.Mean(scores.Select(s => 1e4 * s.Rms), "F2"),
                scores == best ? "" : Markdown.Mean(best.Zip(scores, (a, b) => a.Correlation - b.Correlation), "F3")];
        }));
    }

    private PlannedTransit[] Draw(PlannedTransit[] transits, int seed)
    {
        PlannedTransit[] copy = [.. transits];
        new Random(seed).Shuffle(copy);
        return copy[..nights()];
    }

    private PlanetScore Recover(IReadOnlyList<PlannedTransit> chosen, int seed)
    {
        SimulatedTransits made = Simulator.Run(new SimulationSettings { Seed = seed, Segments = [segment()], Schedule = [.. chosen.Select(t => t.ToNight())], Threads = 1 });
        InversionResult result = TsdInversion.CreateBuilder().WithModelSelection(ModelSelection.None).WithErrors(false).WithThreads(1).Build().Run(made.Cube);
        return Score.Of(result, made.Truth)[0].Planet;
    }
}
