using Tsd.Simulation;

namespace Tsd.Samples;

/// <summary>Scores TSD on a simulated cube, and runs SYSREM on the same one.</summary>
internal static class Baseline
{
    public static bool Run()
    {
        SimulatedTransits made = Simulator.Run(new SimulationSettings { Nights = 3, Segments = [13], WaterChange = 0.2 });
        InversionResult result = TsdInversion.CreateBuilder().Build().Run(made.Cube);
        double cc = Score.Of(result, made.Truth)[0].Planet.Correlation;

        TransitCube cube = made.Cube;
        var template = new Spectrum(cube.Segments[0].WavelengthsNm.Span, made.Truth.Segments[0].Planet.Span);
        double[] velocitiesKms = [-40, -20, 0, 20, 40];
        SysremResiduals residuals = new Sysrem { Passes = 3 }.Run(cube);
        CrossCorrelation ccf = residuals.Correlate(template, velocitiesKms);
        IReadOnlyList<double> kept = new Sysrem { Passes = 8 }.SignalKept(cube, template); // by injection, after 0 to 8 passes

        Console.WriteLine($"TSD's spectrum correlates with the truth at {cc:F2}. SYSREM detects it at S/N {ccf.Snr.Span[2]:F1}, and keeps {kept[3]:P0} of it.");
        return cc > 0.7 && ccf.Snr.Span[2] > 5;
    }
}
