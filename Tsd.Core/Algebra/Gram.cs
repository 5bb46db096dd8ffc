using MathNet.Numerics.Providers.LinearAlgebra;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>All dot products among a set of vectors: the largest dense operation in an inversion.</summary>
internal static class Gram
{
    // Below this many vectors, copying them for a native library costs more than it saves.
    private const int FewestForNative = 64;

    /// <summary>The lower half, row by row, over the first <paramref name="length"/> entries. A native Math.NET provider is used where the host has chosen one.</summary>
    public static double[][] Lower(double[][] vectors, int length, CancellationToken cancellation) =>
        vectors.Length >= FewestForNative && length > 0 && LinearAlgebraControl.Provider is not ManagedLinearAlgebraProvider
            ? Lower(vectors, length, LinearAlgebraControl.Provider)
            : Managed(vectors, length, cancellation);

    /// <summary>The same through a given provider.</summary>
    public static double[][] Lower(double[][] vectors, int length, ILinearAlgebraProvider provider)
    {
        int count = vectors.Length;
        double[] columns = new double[count * length], product = new double[count * count];
        for (int c = 0; c < count; c++)
        {
            Array.Copy(vectors[c], 0, columns, c * length, length);
        }

        provider.MatrixMultiplyWithUpdate(Transpose.Transpose, Transpose.DontTranspose, 1, columns, length, count, columns, length, count, 0, product);
        return [.. Enumerable.Range(0, count).Select(row => product.AsSpan(row * count, row + 1).ToArray())];
    }

    private static double[][] Managed(double[][] vectors, int length, CancellationToken cancellation)
    {
        // In slices, so that all vectors' parts stay in the cache.
        const int Slice = 512;
        double[][] lower = [.. vectors.Select((_, row) => new double[row + 1])];
        for (int start = 0; start < length; start += Slice)
        {
            for (int a = 0; a < vectors.Length; a++)
            {
                cancellation.ThrowIfCancellationRequested();
                ReadOnlySpan<double> left = vectors[a].AsSpan(start, Math.Min(Slice, length - start));
                for (int b = 0; b <= a; b++)
                {
                    lower[a][b] += Kernels.Dot(left, vectors[b].AsSpan(start));
                }
            }
        }

        return lower;
    }
}
