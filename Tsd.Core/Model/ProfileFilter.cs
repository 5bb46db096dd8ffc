using System.Numerics.Tensors;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>
/// Shifts a window of the model and changes its profile's width, with five taps. The shift e is the quartic through five pixels, written
/// as a Taylor series in their differences; a variance v more in the profile adds v/2 times the second difference.
/// </summary>
internal sealed class ProfileFilter(int capacity)
{
    /// <summary>The pixels read on each side.</summary>
    public const int ReachPixels = 2;

    private const int Taps = (2 * ReachPixels) + 1;

    // [order][tap]: the derivative of that order, over its factorial.
    private static readonly double[][] Taylor =
    [
        [0, 0, 1, 0, 0],
        [1.0 / 12, -8.0 / 12, 0, 8.0 / 12, -1.0 / 12],
        [-1.0 / 24, 16.0 / 24, -30.0 / 24, 16.0 / 24, -1.0 / 24],
        [-1.0 / 12, 2.0 / 12, 0, -2.0 / 12, 1.0 / 12],
        [1.0 / 24, -4.0 / 24, 6.0 / 24, -4.0 / 24, 1.0 / 24],
    ];

    private readonly double[] weights = new double[Taps * capacity], powers = new double[Taps * capacity], work = new double[Taps * capacity];
    private readonly double[] padded = new double[capacity + Taps - 1];
    private int count;

    /// <summary>Sets the filter to read each pixel at its own place plus an offset, in pixels.</summary>
    public void Set(ReadOnlySpan<double> offsets, double variance)
    {
        count = offsets.Length;
        Row(powers, 0).Fill(1);
        for (int order = 1; order < Taps; order++)
        {
            TensorPrimitives.Multiply(Row(powers, order - 1), offsets, Row(powers, order));
        }

        for (int tap = 0; tap < Taps; tap++)
        {
            Row(weights, tap).Fill(Taylor[0][tap] + (variance * Taylor[2][tap]));
            for (int order = 1; order < Taps; order++)
            {
                Kernels.AddScaled(Row(powers, order), Taylor[order][tap], Row(weights, tap));
            }
        }
    }

    /// <summary>Filters the values, which may be the destination. Past the ends, the outermost value repeats.</summary>
    public void Apply(ReadOnlySpan<double> values, Span<double> destination)
    {
        Pad(values);
        StencilKernels.Gather(weights, count, Taps, padded, destination[..count]);
    }

    /// <summary>The transpose of <see cref="Apply"/>.</summary>
    public void ApplyTransposed(ReadOnlySpan<double> values, Span<double> destination) => Spread(weights, values, destination);

    /// <summary>
    /// The weight that each pixel of the unfiltered model has: the diagonal of KᵀWK, scaled to keep the weights' sum. A resolved line passes the
    /// filter all but unchanged, so without that scale its errors would follow the filter's gain on white noise.
    /// </summary>
    public void PullBackWeights(ReadOnlySpan<double> dataWeights, Span<double> destination)
    {
        TensorPrimitives.Multiply<double>(weights.AsSpan(0, Taps * count), weights.AsSpan(0, Taps * count), work);
        Span<double> scaled = destination[..count];
        Row(work, 0).CopyTo(scaled);
        for (int tap = 1; tap < Taps; tap++)
        {
            TensorPrimitives.Add(scaled, Row(work, tap), scaled);
        }

        TensorPrimitives.Divide(dataWeights[..count], scaled, scaled);
        Spread(work, scaled, destination);
    }

    /// <summary>The derivative of the filtered values by the offset.</summary>
    public void OffsetSlope(ReadOnlySpan<double> values, Span<double> destination)
    {
        Pad(values);
        destination[..count].Clear();
        for (int order = 1; order < Taps; order++)
        {
            Difference(order, order, Row(work, 0));
            Kernels.AddProduct(work, Row(powers, order - 1), destination[..count]);
        }
    }

    /// <summary>The derivative of the filtered values by the variance.</summary>
    public void VarianceSlope(ReadOnlySpan<double> values, Span<double> destination)
    {
        Pad(values);
        Difference(2, 1, destination[..count]);
    }

    private Span<double> Row(double[] rows, int row) => rows.AsSpan(row * count, count);

    private void Difference(int order, double factor, Span<double> destination)
    {
        destination.Clear();
        for (int tap = 0; tap < Taps; tap++)
        {
            Kernels.AddScaled(padded.AsSpan(tap), factor * Taylor[order][tap], destination);
        }
    }

    private void Pad(ReadOnlySpan<double> values)
    {
        values[..count].CopyTo(padded.AsSpan(ReachPixels));
        padded[0] = padded[1] = values[0];
        padded[count + 2] = padded[count + 3] = values[count - 1];
    }

    private void Spread(double[] rows, ReadOnlySpan<double> values, Span<double> destination)
    {
        Array.Clear(padded);
        StencilKernels.AddStaggered(rows, count, values, 0, Taps, count, padded);
        padded.AsSpan(ReachPixels, count).CopyTo(destination);
        destination[0] += padded[0] + padded[1];
        destination[count - 1] += padded[count + 2] + padded[count + 3];
    }
}
