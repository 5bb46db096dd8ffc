using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Tsd;

/// <summary>The two loops that read a spectrum through a stencil and write back through one.</summary>
internal static class StencilKernels
{
    /// <summary>destination[i] = Σ weights[tap · stride + i] · source[i + tap].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Gather(ReadOnlySpan<double> weights, int stride, int taps, ReadOnlySpan<double> source, Span<double> destination)
    {
        int n = destination.Length, i = 0;
        ref double w = ref MemoryMarshal.GetReference(weights[..(((taps - 1) * stride) + n)]);
        ref double x = ref MemoryMarshal.GetReference(source[..(n + taps - 1)]);
        ref double y = ref MemoryMarshal.GetReference(destination);
        for (; i <= n - Vector<double>.Count; i += Vector<double>.Count)
        {
            Sum(ref Unsafe.Add(ref w, i), stride, ref Unsafe.Add(ref x, i), 1, taps, Vector<double>.Zero).StoreUnsafe(ref y, (nuint)i);
        }

        for (; i < n; i++)
        {
            destination[i] = Sum(ref Unsafe.Add(ref w, i), stride, ref Unsafe.Add(ref x, i), 1, 0, taps);
        }
    }

    /// <summary>destination[i + row] += a[row · strideA + i] · b[row · strideB + i], for every row and every i below <paramref name="length"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddStaggered(ReadOnlySpan<double> a, int strideA, ReadOnlySpan<double> b, int strideB, int rows, int length, Span<double> destination)
    {
        ref double x = ref MemoryMarshal.GetReference(a[..(((rows - 1) * strideA) + length)]);
        ref double y = ref MemoryMarshal.GetReference(b[..(((rows - 1) * strideB) + length)]);
        ref double sum = ref MemoryMarshal.GetReference(destination[..(length + rows - 1)]);

        // Taken by destination, so that each is loaded and stored once. Only the first and last few lack some of the rows.
        int i = 0;
        for (; i < rows - 1; i++)
        {
            destination[i] += Sum(ref Unsafe.Add(ref x, i), strideA - 1, ref Unsafe.Add(ref y, i), strideB - 1, Math.Max(0, i - length + 1), i + 1);
        }

        for (; i <= length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Sum(ref Unsafe.Add(ref x, i), strideA - 1, ref Unsafe.Add(ref y, i), strideB - 1, rows, Vector.LoadUnsafe(ref sum, (nuint)i)).StoreUnsafe(ref sum, (nuint)i);
        }

        for (; i < length + rows - 1; i++)
        {
            destination[i] += Sum(ref Unsafe.Add(ref x, i), strideA - 1, ref Unsafe.Add(ref y, i), strideB - 1, Math.Max(0, i - length + 1), rows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Sum(ref double a, nint stepA, ref double b, nint stepB, int terms, Vector<double> sum)
    {
        // Up to four terms, a cubic spline's, go without a loop: the branches are the same for every pixel.
        sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a), Vector.LoadUnsafe(ref b), sum);
        if (terms > 1)
        {
            sum = Term(ref a, stepA, ref b, stepB, sum);
            if (terms > 2)
            {
                sum = Term(ref a, 2 * stepA, ref b, 2 * stepB, sum);
                if (terms > 3)
                {
                    sum = Term(ref a, 3 * stepA, ref b, 3 * stepB, sum);
                    for (int k = 4; k < terms; k++)
                    {
                        sum = Term(ref a, k * stepA, ref b, k * stepB, sum);
                    }
                }
            }
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Term(ref double a, nint atA, ref double b, nint atB, Vector<double> sum) =>
        Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref Unsafe.Add(ref a, atA)), Vector.LoadUnsafe(ref Unsafe.Add(ref b, atB)), sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Sum(ref double a, nint stepA, ref double b, nint stepB, int from, int to)
    {
        double sum = 0;
        for (int k = from; k < to; k++)
        {
            sum += Unsafe.Add(ref a, k * stepA) * Unsafe.Add(ref b, k * stepB);
        }

        return sum;
    }
}
