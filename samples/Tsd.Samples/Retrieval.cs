using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Tsd.Simulation;

namespace Tsd.Samples;

/// <summary>Samples the posterior of the lines' strength and of a wind, by Metropolis's rule on the likelihood.</summary>
internal static class Retrieval
{
    public static bool Run()
    {
        // The planet has a wind of −2 km/s. A real retrieval would compute its spectra by radiative transfer; here they are scaled from a still one.
        var settings = new SimulationSettings { Segments = [13] };
        TransitCube cube = Simulator.Run(settings with { Morning = new() { WindKms = -2 }, Evening = new() { WindKms = -2 } }).Cube;
        double[] nm = cube.Segments[0].WavelengthsNm.ToArray(), still = Simulator.Run(settings).Truth.Segments[0].Planet.ToArray();
        double depth = still.Average();
        Spectrum Atmosphere(double strength) => new(nm, Array.ConvertAll(still, p => depth + (strength * (p - depth))));

        InversionResult result = TsdInversion.CreateBuilder().Build().Run(cube);
        var likelihood = new PlanetLikelihood(result);
        var random = new Random(1);
        List<(double Strength, double WindKms, double LogL)> chain = [(0.5, 0, double.NegativeInfinity)];
        while (chain.Count < 2000)
        {
            double strength = Normal.Sample(random, chain[^1].Strength, 0.08), windKms = Normal.Sample(random, chain[^1].WindKms, 0.3);
            double logL = likelihood.LogLikelihood(Atmosphere(strength), windKms);
            chain.Add(Math.Log(random.NextDouble()) < logL - chain[^1].LogL ? (strength, windKms, logL) : chain[^1]);
        }

        (double Mean, double Error) lines = chain.Skip(200).Select(link => link.Strength).MeanStandardDeviation(), wind = chain.Skip(200).Select(link => link.WindKms).MeanStandardDeviation();
        Console.WriteLine($"Strength {lines.Mean:F2} ± {lines.Error:F2} (true: 1); wind {wind.Mean:F2} ± {wind.Error:F2} km/s (true: -2).");
        return Math.Abs(lines.Mean - 1) < 4 * lines.Error && Math.Abs(wind.Mean + 2) < 4 * wind.Error && wind.Error < 0.5;
    }
}
