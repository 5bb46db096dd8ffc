using System.Diagnostics;
using Tsd.Fits;
using Tsd.Regularization;
using Tsd.Simulation;

namespace Tsd.Experiments;

/// <summary>The time to simulate the largest preset, against the times to invert it and to write it.</summary>
internal sealed class SimulationSpeedExperiment : Experiment
{
    private readonly Func<int> threads, repeats;

    public SimulationSpeedExperiment()
        : base("simulation-speed", "Seven nights of 18 segments: simulating against inverting and writing.")
    {
        threads = Setting("--threads", 1, "The threads for simulating and for inverting.");
        repeats = Setting("--repeats", 3, "The best of so many runs counts.");
    }

    protected override void Run()
    {
        var settings = new SimulationSettings { Nights = 7, Threads = threads() };
        SimulatedTransits made = Simulator.Run(settings);

        // The fastest inversion there is, and so the hardest to match.
        TsdInversion inversion = TsdInversion.CreateBuilder().WithModelSelection(ModelSelection.None).WithErrors(false).WithThreads(threads())
            .WithPlanetRegularizer(new RegularizerSum([Tikhonov.FirstOrder(1e7), Tikhonov.ZerothOrder(1e5)])).Build();
        string path = Path.GetTempFileName();
        double simulating = Seconds(() => Simulator.Run(settings)), writing = Seconds(() => made.Cube.Write(path, made.Truth));
        File.Delete(path);
        double everything = Seconds(() => Simulator.Run(Scenarios.Everything(settings))), inverting = Seconds(() => inversion.Run(made.Cube));

        Markdown.Paragraph($"{made.Cube.Exposures.Count} exposures of {made.Cube.Segments.Sum(s => s.PixelCount)} pixels, threads: {threads()}, best of {repeats()}.");
        (string Name, double Seconds)[] rows =
            [("simulate", simulating), ("simulate with the switches of `everything`", everything), ("invert: paper's model, fixed regularisation, no errors", inverting), ("write the file", writing)];
        Markdown.Table(["task", "seconds", "over inverting", "over writing"], rows.Select(r => (string[])[r.Name, $"{r.Seconds:F2}", $"{r.Seconds / inverting:F2}", $"{r.Seconds / writing:F1}"]));
    }

    private double Seconds(Action work) => Enumerable.Range(0, repeats()).Min(_ =>
    {
        GC.Collect();
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    });
}
