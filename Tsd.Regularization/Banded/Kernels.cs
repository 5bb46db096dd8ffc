using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Tsd.Regularization.Banded;

/// <summary>Accumulating loops over spans. The destination's length counts; the inputs may be longer.</summary>
internal static class Kernels
{
    /// <summary>destination += x · y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> destination) =>
        TensorPrimitives.MultiplyAddEstimate(x[..destination.Length], y[..destination.Length], destination, destination);

    /// <summary>destination += factor · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(ReadOnlySpan<double> x, double factor, Span<double> destination) =>
        TensorPrimitives.MultiplyAddEstimate(x[..destination.Length], factor, destination, destination);

    /// <summary>destination −= x · y.</summary>
    public static void SubtractProduct(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> destination)
    {
        int n = destination.Length, i = 0;
        ref double a = ref MemoryMarshal.GetReference(x[..n]);
        ref double b = ref MemoryMarshal.GetReference(y[..n]);
        ref double sum = ref MemoryMarshal.GetReference(destination);
        for (; i <= n - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector.MultiplyAddEstimate(-Vector.LoadUnsafe(ref a, (nuint)i), Vector.LoadUnsafe(ref b, (nuint)i), Vector.LoadUnsafe(ref sum, (nuint)i))
                .StoreUnsafe(ref sum, (nuint)i);
        }

        for (; i < n; i++)
        {
            destination[i] = double.MultiplyAddEstimate(-x[i], y[i], destination[i]);
        }
    }

    /// <summary>Σ x · y over the length of x. The order of the sum does not depend on where the spans lie in memory, so results repeat exactly.</summary>
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        int n = x.Length, lanes = Vector<double>.Count, i = 0;
        ref double a = ref MemoryMarshal.GetReference(x);
        ref double b = ref MemoryMarshal.GetReference(y[..n]);
        Vector<double> s0 = default, s1 = default, s2 = default, s3 = default;
        for (; i <= n - (4 * lanes); i += 4 * lanes)
        {
            s0 = Step(ref a, ref b, i, s0);
            s1 = Step(ref a, ref b, i + lanes, s1);
            s2 = Step(ref a, ref b, i + (2 * lanes), s2);
            s3 = Step(ref a, ref b, i + (3 * lanes), s3);
        }

        for (; i <= n - lanes; i += lanes)
        {
            s0 = Step(ref a, ref b, i, s0);
        }

        double total = Vector.Sum(s0 + s1 + (s2 + s3));
        for (; i < n; i++)
        {
            total += x[i] * y[i];
        }

        return total;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector<double> Step(ref double a, ref double b, int i, Vector<double> sum) =>
            Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a, (nuint)i), Vector.LoadUnsafe(ref b, (nuint)i), sum);
    }
}
