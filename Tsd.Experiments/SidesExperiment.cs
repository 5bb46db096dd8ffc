using MathNet.Numerics.Interpolation;
using MathNet.Numerics.Statistics;
using Tsd.Simulation;

namespace Tsd.Experiments;

/// <summary>Whether opposite winds on the two limbs come back.</summary>
internal sealed class SidesExperiment : Experiment
{
    private readonly Func<int> seeds;

    public SidesExperiment()
        : base("sides", "Winds of −3 km/s on the morning limb and +3 km/s on the evening limb, against the data's quality.") => seeds = Setting("--seeds", 6, "The seeds of each case.");

    protected override void Run() => Markdown.Table(
        ["nights", "S/N", "morning (km/s)", "evening (km/s)", "seeds with the right signs"],
        new (int Nights, double Snr)[] { (2, 130), (7, 130), (7, 400), (2, 1500) }.Select(one =>
        {
            double[][] winds = [.. Enumerable.Range(1, seeds()).AsParallel().AsOrdered().Select(seed => Winds(new() { Seed = seed, Segments = [13], Nights = one.Nights, Snr = one.Snr, Threads = 1 }))];
            return (string[])[
                $"{one.Nights}", $"{one.Snr}", Markdown.Mean(winds.Select(w => w[0]), "F1"), Markdown.Mean(winds.Select(w => w[1]), "F1"), $"{winds.Count(w => w[0] < 0 && w[1] > 0)} of {winds.Length}"];
        }));

    // The shift at which each side correlates best with the spectrum of still air.
    private static double[] Winds(SimulationSettings settings)
    {
        TransitCube cube = Simulator.Run(settings with { Morning = new() { WindKms = -3 }, Evening = new() { WindKms = 3 } }).Cube;
        double[] nm = cube.Segments[0].WavelengthsNm.ToArray();
        var still = CubicSpline.InterpolateNaturalSorted(nm, Simulator.Run(settings).Truth.Segments[0].Planet.ToArray());
        return [.. TsdInversion.CreateBuilder().WithSides(new MorningAndEvening()).WithThreads(1).Build().Run(cube).Segments[0].Sides.Select(side =>
            Enumerable.Range(-80, 161).Select(k => k / 10.0).MaxBy(kms =>
                Correlation.Pearson(side.Planet.ToArray()[60..^60], nm[60..^60].Select(x => still.Interpolate(x / (1 + (kms / PhysicalConstants.SpeedOfLightKms)))))))];
    }
}
