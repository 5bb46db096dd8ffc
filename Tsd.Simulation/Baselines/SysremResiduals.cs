using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Tsd.Simulation;

/// <summary>What SYSREM leaves of a cube.</summary>
public sealed class SysremResiduals
{
    private readonly TransitCube cube;

    internal SysremResiduals(TransitCube cube, int passes, IReadOnlyList<ReadOnlyMemory<double>> values, IReadOnlyList<ReadOnlyMemory<double>> weights) =>
        (this.cube, Passes, Values, Weights) = (cube, passes, values, weights);

    /// <summary>The number of modes removed.</summary>
    public int Passes { get; }

    /// <summary>The residuals as a fraction of each night's mean spectrum, [segment][exposure, pixel].</summary>
    public IReadOnlyList<ReadOnlyMemory<double>> Values { get; }

    /// <summary>Their inverse variances; 0 where a datum is masked.</summary>
    public IReadOnlyList<ReadOnlyMemory<double>> Weights { get; }

    /// <summary>Cross-correlates with a template that moves with the planet, weighting each datum by its error and each exposure by the light curve.</summary>
    /// <param name="template">P = (Rp/R★)² in the planet's frame. Its constant part does not matter.</param>
    /// <param name="velocitiesKms">The redshifts to try, against the planet's expected velocity.</param>
    /// <param name="resolvingPower">Broadens the template; null where it is already at the instrument's resolution.</param>
    /// <exception cref="ArgumentException">A velocity is out of range, or the template has no lines where the cube has data in transit.</exception>
    public CrossCorrelation Correlate(Spectrum template, ReadOnlySpan<double> velocitiesKms, double? resolvingPower = null)
    {
        ArgumentNullException.ThrowIfNull(template);
        Check.That(!velocitiesKms.IsEmpty, $"A cross-correlation needs at least one velocity.");
        Check.Range("resolving power", resolvingPower ?? 1e5, 100, 1e7);
        double[] velocities = velocitiesKms.ToArray(), match = new double[velocities.Length], power = new double[velocities.Length];
        double margin = Math.Abs(TensorPrimitives.MaxMagnitude(velocitiesKms));
        Check.Range("largest velocity in km/s", margin, 0, 3000);
        Spectrum lines = Lines(template).In(cube.Medium);
        for (int s = 0; s < cube.Segments.Count; s++)
        {
            if (PlanetFrameTemplate.Create(cube, cube.Segments[s], lines, margin, resolvingPower) is { } moving)
            {
                Accumulate(s, moving, velocities, match, power);
            }
        }

        Check.That(power.Any(x => x > 0), $"The template has no lines where the cube has usable data in transit.");
        return new CrossCorrelation(velocities, match.Zip(power, (m, p) => m / p).ToArray(), match.Zip(power, (m, p) => m / Math.Sqrt(p)).ToArray());
    }

    /// <summary>A template less its median.</summary>
    internal static Spectrum Lines(Spectrum template)
    {
        double[] values = template.Values.ToArray();
        TensorPrimitives.Subtract(values, values.Median(), values);
        return new Spectrum(template.WavelengthsNm.Span, values) { Medium = template.Medium };
    }

    private void Accumulate(int segment, PlanetFrameTemplate template, double[] velocitiesKms, double[] match, double[] power)
    {
        var darkening = new FourTermDarkening(cube.System);
        int pixels = cube.Segments[segment].PixelCount;
        double[] line = new double[pixels], weighted = new double[pixels];
        foreach (var (j, exposure) in cube.Exposures.Index().Where(e => e.Item.CoveredFraction > 0))
        {
            ReadOnlySpan<double> values = Values[segment].Span.Slice(j * pixels, pixels), weights = Weights[segment].Span.Slice(j * pixels, pixels);
            double blocked = exposure.CoveredFraction * darkening.Relative(exposure.Mu), signal = -blocked / (1 - (blocked * (cube.System.TransitDepth ?? 0)));
            double total = TensorPrimitives.Sum(weights);
            for (int v = 0; total > 0 && v < velocitiesKms.Length; v++)
            {
                template.Read(exposure.PlanetDoppler + (velocitiesKms[v] / PhysicalConstants.SpeedOfLightKms), line);
                TensorPrimitives.Subtract(line, TensorPrimitives.Dot(line, weights) / total, line);
                TensorPrimitives.Multiply(line, weights, weighted);
                match[v] += signal * TensorPrimitives.Dot(weighted, values);
                power[v] += signal * signal * TensorPrimitives.Dot<double>(weighted, line);
            }
        }
    }
}
