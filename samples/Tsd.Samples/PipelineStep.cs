using Tsd.Fits;
using Tsd.Simulation;

namespace Tsd.Samples;

/// <summary>A step of an observatory's pipeline: from file to file, with progress, a time limit, and its warnings in the log.</summary>
internal static class PipelineStep
{
    // Built once: an inversion is immutable, and safe to run on several cubes at a time.
    private static readonly TsdInversion Inversion = TsdInversion.CreateBuilder().WithThreads(2).Build();

    public static bool Run()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("tsd-sample");
        try
        {
            string cube = Path.Combine(folder.FullName, "cube.fits"), done = Path.Combine(folder.FullName, "done.fits"), late = Path.Combine(folder.FullName, "late.fits");
            Simulator.Run(new SimulationSettings { Segments = [13], Nights = 1 }).Cube.Write(cube);
            return Process(cube, done, TimeSpan.FromMinutes(5)) && InversionResult.Read(done).Converged && !Process(cube, late, TimeSpan.Zero) && !File.Exists(late);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static bool Process(string cubePath, string resultPath, TimeSpan limit)
    {
        using var timeout = new CancellationTokenSource(limit);
        var progress = new Progress<InversionProgress>(p => Console.WriteLine($"{p.Fraction:P0} {p.Stage}"));
        try
        {
            InversionResult result = Inversion.Run(TransitCube.Read(cubePath), progress, timeout.Token);
            result.Write(resultPath, cancellationToken: timeout.Token);
            Console.WriteLine(string.Join(Environment.NewLine, result.Warnings));
            return result.Converged;
        }
        catch (OperationCanceledException)
        {
            Console.WriteLine("Out of time; nothing was written.");
            return false;
        }
    }
}
