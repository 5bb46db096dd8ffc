namespace Tsd.Samples;

/// <summary>Inverts plain arrays, with no file and no simulator.</summary>
internal static class ArraysInMemory
{
    private const int Pixels = 600, Count = 40;
    private const double C = PhysicalConstants.SpeedOfLightKms, SodiumNm = 589.0;

    public static bool Run()
    {
        // One night, in which the planet's velocity runs from −20 to 20 km/s.
        double[] time = [.. Enumerable.Range(0, Count).Select(j => (2.0 * j / (Count - 1)) - 1)];
        double[] airmass = Array.ConvertAll(time, t => 1.1 + (0.3 * (t - 0.5) * (t - 0.5))), planetKms = Array.ConvertAll(time, t => 20 * t);
        double[] covered = Array.ConvertAll(time, t => Math.Abs(t) < 0.6 ? 1.0 : 0), mu = Array.ConvertAll(time, t => Math.Sqrt(Math.Max(0, 1 - (2 * t * t))));
        double[] wavelengthsNm = [.. Enumerable.Range(0, Pixels).Select(i => 588.4 + (0.002 * i))];
        var random = new Random(1);
        double[] sigma = [.. Enumerable.Repeat(0.003, Count * Pixels)], flux =
        [
            .. from j in Enumerable.Range(0, Count)
               from nm in wavelengthsNm
               let planet = 0.02 + (0.01 * Line(nm / (1 + (planetKms[j] / C)), SodiumNm))
               select ((1 - (0.6 * Line(nm, 588.7))) * (1 - (covered[j] * planet)) * Math.Exp(-0.3 * Line(nm, 589.2) * airmass[j])) + (0.0104 * (random.NextDouble() - 0.5)),
        ];

        IEnumerable<Exposure> exposures = Enumerable.Range(0, Count).Select(j => new Exposure
        {
            Night = 0,
            Airmass = airmass[j],
            StarDoppler = 0,
            ShadowDoppler = 0,
            PlanetDoppler = planetKms[j] / C,
            Mu = mu[j],
            CoveredFraction = covered[j],
        });
        var cube = new TransitCube(exposures, [new Segment(wavelengthsNm, flux, sigma)], new SystemParameters([new("rp_rstar", 0.142)]));
        InversionResult result = TsdInversion.CreateBuilder().WithLimbDarkening(new UniformLaw()).Build().Run(cube);
        ReadOnlyMemory<double> depth = result.Segments[0].Planet, error = result.Segments[0].PlanetError;

        int peak = Enumerable.Range(0, Pixels).MaxBy(i => depth.Span[i]);
        Console.WriteLine($"P peaks at {wavelengthsNm[peak]:F3} nm, at {depth.Span[peak]:F4} ± {error.Span[peak]:F4}.");
        return result.Converged && Math.Abs(wavelengthsNm[peak] - SodiumNm) < 0.005 && Math.Abs(depth.Span[peak] - 0.03) < 0.002;
    }

    private static double Line(double nm, double centreNm) => Math.Exp(-Math.Pow((nm - centreNm) / 0.012, 2));
}
