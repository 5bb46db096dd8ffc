using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Tsd.Interpolation;

/// <summary>A cubic spline, held as B-spline coefficients. This is the default.</summary>
public sealed class CubicSplineResampler : IResampler
{
    /// <inheritdoc/>
    public int Taps => 4;

    /// <inheritdoc/>
    public void Stencil(ReadOnlySpan<double> fractions, Span<double> weights)
    {
        int n = fractions.Length, lanes = Vector<double>.Count;
        ArgumentOutOfRangeException.ThrowIfLessThan(weights.Length, 4 * n, nameof(weights));
        ref double source = ref MemoryMarshal.GetReference(fractions);
        ref double target = ref MemoryMarshal.GetReference(weights);
        int i = 0;
        for (; i <= n - lanes; i += lanes)
        {
            var (w0, w1, w2, w3) = Weights(Vector.LoadUnsafe(ref source, (nuint)i));
            w0.StoreUnsafe(ref target, (nuint)i);
            w1.StoreUnsafe(ref target, (nuint)(n + i));
            w2.StoreUnsafe(ref target, (nuint)((2 * n) + i));
            w3.StoreUnsafe(ref target, (nuint)((3 * n) + i));
        }

        for (; i < n; i++)
        {
            var (w0, w1, w2, w3) = Weights(new Vector<double>(fractions[i]));
            (weights[i], weights[n + i], weights[(2 * n) + i], weights[(3 * n) + i]) = (w0[0], w1[0], w2[0], w3[0]);
        }
    }

    /// <inheritdoc/>
    public override string ToString() => "cubic spline";

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<double>, Vector<double>, Vector<double>, Vector<double>) Weights(Vector<double> t)
    {
        Vector<double> s = Vector<double>.One - t, t2 = t * t, s2 = s * s, twoThirds = new(2.0 / 3), three = new(3.0);
        Vector<double> first = s2 * (s * (1.0 / 6)), last = t2 * (t * (1.0 / 6));
        return (first, Vector.MultiplyAddEstimate(three, last, twoThirds - t2), Vector.MultiplyAddEstimate(three, first, twoThirds - s2), last);
    }
}
