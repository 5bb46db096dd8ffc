using System.Numerics;
using MathNet.Numerics;

namespace Tsd.Simulation;

/// <summary>A distribution of redshifts in steps of a <see cref="FineGrid"/>. Applying it shifts and broadens a spectrum.</summary>
internal sealed class VelocityKernel
{
    private const double SigmasKept = 5;

    // weights[k] belongs to a shift of first + k.
    private readonly double[] weights;
    private readonly int first;

    private VelocityKernel(int first, double[] weights) => (this.first, this.weights) = (first, weights);

    public static VelocityKernel Identity { get; } = new(0, [1]);

    /// <summary>The largest shift, either way.</summary>
    public int Reach => Math.Max(Math.Abs(first), Math.Abs(first + weights.Length - 1));

    public double Total => weights.Sum();

    /// <summary>Spreads each fractional shift over four steps with cubic weights, which adds no width.</summary>
    public static VelocityKernel Of(IReadOnlyCollection<(double Shift, double Weight)> points)
    {
        int first = (int)Math.Floor(points.Min(p => p.Shift)) - 1;
        double[] weights = new double[(int)Math.Floor(points.Max(p => p.Shift)) + 3 - first];
        foreach (var (shift, weight) in points)
        {
            int whole = (int)Math.Floor(shift), k = whole - first;
            var (a, b, c, d) = FineGrid.CubicWeights(shift - whole);
            weights[k - 1] += a * weight;
            weights[k] += b * weight;
            weights[k + 1] += c * weight;
            weights[k + 2] += d * weight;
        }

        return new VelocityKernel(first, weights);
    }

    public static VelocityKernel Gaussian(double sigma)
    {
        // Samples of a Gaussian narrower than this have too small a variance; three points can have the right one.
        double variance = sigma * sigma;
        return sigma == 0 ? Identity
            : sigma < 0.6 ? new VelocityKernel(-1, [variance / 2, 1 - variance, variance / 2])
            : Symmetric(SigmasKept * sigma, x => Math.Exp(-x * x / (2 * variance)));
    }

    /// <summary>A Gaussian integrated over a pixel of the given width.</summary>
    public static VelocityKernel GaussianInPixel(double sigma, double width) => Symmetric(
        (SigmasKept * sigma) + (width / 2),
        x => SpecialFunctions.Erf((x + (width / 2)) / (Constants.Sqrt2 * sigma)) - SpecialFunctions.Erf((x - (width / 2)) / (Constants.Sqrt2 * sigma)));

    public static VelocityKernel Sum(IReadOnlyCollection<VelocityKernel> kernels, double factor = 1)
    {
        int first = kernels.Min(k => k.first);
        double[] weights = new double[kernels.Max(k => k.first + k.weights.Length) - first];
        foreach (VelocityKernel kernel in kernels)
        {
            for (int k = 0; k < kernel.weights.Length; k++)
            {
                weights[kernel.first - first + k] += factor * kernel.weights[k];
            }
        }

        return new VelocityKernel(first, weights);
    }

    /// <summary>This kernel followed by another.</summary>
    public VelocityKernel Then(VelocityKernel other)
    {
        double[] both = new double[weights.Length + other.weights.Length - 1];
        for (int k = 0; k < weights.Length; k++)
        {
            for (int m = 0; m < other.weights.Length; m++)
            {
                both[k + m] += weights[k] * other.weights[m];
            }
        }

        return new VelocityKernel(first + other.first, both);
    }

    /// <summary>Adds the shifted source to a destination whose grid lies centred in the source's, at least <see cref="Reach"/> from its ends.</summary>
    public void AddTo(ReadOnlySpan<double> source, Span<double> destination)
    {
        int origin = ((source.Length - destination.Length) / 2) - first, width = Vector<double>.Count, i = 0;
        for (; i <= destination.Length - (2 * width); i += 2 * width)
        {
            Vector<double> low = new(destination[i..]), high = new(destination[(i + width)..]);
            for (int k = 0; k < weights.Length; k++)
            {
                ReadOnlySpan<double> run = source.Slice(origin + i - k, 2 * width);
                low += weights[k] * new Vector<double>(run);
                high += weights[k] * new Vector<double>(run[width..]);
            }

            low.CopyTo(destination[i..]);
            high.CopyTo(destination[(i + width)..]);
        }

        for (; i < destination.Length; i++)
        {
            for (int k = 0; k < weights.Length; k++)
            {
                destination[i] += weights[k] * source[origin + i - k];
            }
        }
    }

    /// <summary>The shifted spectrum on its own grid, with the end values held beyond the ends.</summary>
    public double[] Apply(ReadOnlySpan<double> values)
    {
        double[] padded = new double[values.Length + (2 * Reach)], result = new double[values.Length];
        padded.AsSpan(0, Reach).Fill(values[0]);
        padded.AsSpan(Reach).Fill(values[^1]);
        values.CopyTo(padded.AsSpan(Reach));
        AddTo(padded, result);
        return result;
    }

    private static VelocityKernel Symmetric(double halfWidth, Func<double, double> shape)
    {
        int half = (int)Math.Ceiling(halfWidth);
        double[] weights = [.. Enumerable.Range(-half, (2 * half) + 1).Select(k => shape(k))];
        double total = weights.Sum();
        return new VelocityKernel(-half, Array.ConvertAll(weights, w => w / total));
    }
}
