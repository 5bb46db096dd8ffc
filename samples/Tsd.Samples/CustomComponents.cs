using Tsd.Regularization;
using Tsd.Simulation;

namespace Tsd.Samples;

/// <summary>Composes an inversion from a law, a telluric model, a regulariser and a solver of one's own.</summary>
internal static class CustomComponents
{
    public static bool Run()
    {
        SimulatedTransits made = Simulator.Run(new SimulationSettings { Segments = [13], WaterChange = 0.2, Snr = 200 });
        double[] waterColumn = [.. made.Conditions.Select(conditions => conditions.Humidity)];

        TsdInversion inversion = TsdInversion.CreateBuilder()
            .WithModelSelection(ModelSelection.None)
            .WithLimbDarkening(new PowerLaw(0.45, 0.6))
            .WithTellurics(new MeasuredWater(waterColumn))
            .WithPlanetRegularizer(new RegularizerSum(new ThirdDifferences(1e8), Tikhonov.FirstOrder(3e6), Tikhonov.ZerothOrder(1e5)))
            .Build();

        double Correlation(TsdInversion rival) => Score.Of(rival.Run(made.Cube), made.Truth)[0].Planet.Correlation;
        double own = Correlation(inversion), paper = Correlation(TsdInversion.CreateBuilder().WithModelSelection(ModelSelection.None).Build());
        Console.WriteLine($"With changing water, CC is {own:F2} with these components and {paper:F2} with the paper's model.");

        InversionResult floored = TsdInversion.CreateBuilder().WithPlanetSolver(new NeverBelow(0.0187)).Build().Run(made.Cube);
        double lowest = floored.Segments[0].Planet.ToArray().Where(double.IsFinite).Min();
        Console.WriteLine($"With a floor, the lowest P is {lowest:F5}.");
        return own > 0.6 && own > paper + 0.2 && lowest > 0.0186;
    }
}

/// <summary>The power-2 law. Any scale will do: the inversion divides by the disk's mean.</summary>
internal sealed class PowerLaw(double c, double alpha) : ILimbDarkeningLaw
{
    public void Intensity(double mu, ReadOnlySpan<double> wavelengthsNm, Span<double> destination) =>
        destination.Fill(1 - (c * (1 - Math.Pow(mu, alpha))));
}

/// <summary>Dry air that follows the airmass, and water that follows a radiometer's readings too.</summary>
internal sealed class MeasuredWater(double[] columnOverMean) : ITelluricModel
{
    public IReadOnlyList<TelluricComponent> Components(IReadOnlyList<Exposure> exposures) =>
    [
        new("air", [.. exposures.Select(e => e.Airmass)]),
        new("water", [.. exposures.Select((e, j) => e.Airmass * (columnOverMean[j] - 1))]) { RelativeSize = 1 },
    ];
}

/// <summary>Penalises third differences, which leaves the tops of lines round.</summary>
internal sealed class ThirdDifferences(double strength) : IRegularizer
{
    public void AddTo(ReadOnlySpan<double> values, BandedPenalty penalty) =>
        penalty.AddSquares([-1, 3, -3, 1], strength);
}

/// <summary>Takes the usual step for P, and then keeps it above an opaque core.</summary>
internal sealed class NeverBelow(double floor) : ISolver
{
    public void Solve(SolverProblem problem)
    {
        problem.NewtonStep();
        foreach (UnknownBlock block in problem.Blocks)
        {
            foreach (ref double value in block.Values.Span)
            {
                value = Math.Max(value, floor);
            }
        }
    }
}
