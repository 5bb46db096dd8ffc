using Tsd.Simulation;

namespace Tsd.Tests.Simulation;

/// <summary>Small simulations, and closed forms to hold them against.</summary>
internal static class Cubes
{
    public const double C = PhysicalConstants.SpeedOfLightKms, LineNm = 2000;

    /// <summary>One night of the CO segment's middle.</summary>
    public static SimulationSettings Small { get; } = new SimulationSettings { Segments = [13], Nights = 1, ExposuresPerNight = 24 }.WithPixels(400);

    /// <summary>A flat star and a featureless planet around 2000 nm, without sky, losses or noise.</summary>
    public static SimulationSettings Bare { get; } = new()
    {
        Instrument = Instrument.Contiguous(1999.2, 1, 240),
        Nights = 1,
        Star = Line(1, 0, 1),
        Planet = Line(0.02, 0, 1),
        TelluricStrength = 0,
        SlitLoss = 0,
        NoiseFree = true,
    };

    /// <summary>The variance in (km/s)² of the profile of <see cref="Bare"/>, with its pixel.</summary>
    public static double ProfileVariance { get; } = Math.Pow(C / 1e5, 2) * ((1 / (8 * Math.Log(2))) + (1 / 9.0 / 12));

    /// <summary>A Gaussian line at 2000 nm on a flat level.</summary>
    public static Spectrum Line(double level, double height, double sigmaKms)
    {
        double[] kms = [.. Enumerable.Range(-4000, 8001).Select(i => i / 20.0)];
        return new Spectrum([.. kms.Select(v => LineNm * Math.Exp(v / C))], [.. kms.Select(v => level + (height * Math.Exp(-v * v / (2 * sigmaKms * sigmaKms))))]);
    }

    public static double[] Row(this SimulatedTransits made, int exposure, int segment = 0) =>
        made.Cube.Segments[segment] is var s ? s.Flux.Slice(exposure * s.PixelCount, s.PixelCount).ToArray() : [];

    public static double[] Flux(this SimulatedTransits made) => made.Cube.Segments[0].Flux.ToArray();

    /// <summary>The area, centre and variance in km/s of what stands out from the first pixel.</summary>
    public static (double Area, double Centre, double Variance) Moments(this SimulatedTransits made, ReadOnlyMemory<double> spectrum)
    {
        double[] kms = [.. made.Cube.Segments[0].WavelengthsNm.ToArray().Select(nm => C * Math.Log(nm / LineNm))], y = spectrum.ToArray();
        var parts = Enumerable.Range(1, kms.Length - 2).Select(p => (Kms: kms[p], Area: (y[p] - y[0]) * (kms[p + 1] - kms[p - 1]) / 2)).ToList();
        double area = parts.Sum(x => x.Area), centre = parts.Sum(x => x.Area * x.Kms) / area;
        return (area, centre, parts.Sum(x => x.Area * Math.Pow(x.Kms - centre, 2)) / area);
    }

    /// <summary>The first exposure whose planet lies past a place on the chord.</summary>
    public static int At(this SimulatedTransits made, double x) => made.Cube.Exposures.Index().First(e => e.Item.Details["r_x_mid"] > x).Index;

    public static Spectrum Template(this SimulatedTransits made) => new(made.Cube.Segments[0].WavelengthsNm.Span, made.Truth.Segments[0].Planet.Span);

    public static SimulationSettings WithLinearLaw(this SimulationSettings settings, double u) =>
        settings with { System = settings.System.With("ldc_init_a1", 0).With("ldc_init_a2", u).With("ldc_init_a3", 0).With("ldc_init_a4", 0) };
}
