using System.Numerics.Tensors;

namespace Tsd.Regularization.Banded;

/// <summary>
/// A matrix stored by diagonals, so that every operation runs along contiguous memory. A diagonal is allocated when it is first
/// asked for, so nobody has to know the band in advance.
/// </summary>
internal sealed class BandMatrix(int rows, int columns)
{
    private double[]?[] diagonals = [];
    private int lowest;

    public int Rows => rows;

    public int Columns => columns;

    /// <summary>The offsets of the diagonals that exist, ascending.</summary>
    public List<int> Offsets { get; } = [];

    public static BandMatrix Identity(int size)
    {
        var identity = new BandMatrix(size, size);
        identity.Diagonal(0).Fill(1);
        return identity;
    }

    /// <summary>The entries A[i, i + offset] for every row i. Those outside the matrix stay zero.</summary>
    public Span<double> Diagonal(int offset)
    {
        int slot = offset - lowest;
        return (uint)slot < (uint)diagonals.Length && diagonals[slot] is { } existing ? existing : Allocate(offset);
    }

    /// <summary>The rows in which a diagonal lies inside the matrix.</summary>
    public (int First, int Count) Extent(int offset)
    {
        int first = Math.Max(0, -offset), count = Math.Min(rows, columns - offset) - first;
        return count > 0 ? (first, count) : (0, 0);
    }

    public void Clear()
    {
        foreach (double[]? diagonal in diagonals)
        {
            diagonal.AsSpan().Clear();
        }
    }

    /// <summary>A ← diag(factors) · A.</summary>
    public void ScaleRows(ReadOnlySpan<double> factors)
    {
        foreach (int offset in Offsets)
        {
            TensorPrimitives.Multiply(Diagonal(offset), factors, Diagonal(offset));
        }
    }

    /// <summary>A ← A · diag(factors).</summary>
    public void ScaleColumns(ReadOnlySpan<double> factors)
    {
        foreach (int offset in Offsets)
        {
            if (Extent(offset) is (int first, > 0 and int count))
            {
                TensorPrimitives.Multiply(Diagonal(offset).Slice(first, count), factors.Slice(first + offset, count), Diagonal(offset)[first..]);
            }
        }
    }

    /// <summary>destination += Ax.</summary>
    public void MultiplyAdd(ReadOnlySpan<double> x, Span<double> destination)
    {
        foreach (int offset in Offsets)
        {
            if (Extent(offset) is (int first, > 0 and int count))
            {
                Kernels.AddProduct(Diagonal(offset)[first..], x[(first + offset)..], destination.Slice(first, count));
            }
        }
    }

    /// <summary>destination += Aᵀx, from the diagonals at or above <paramref name="fromOffset"/>.</summary>
    public void TransposeMultiplyAdd(ReadOnlySpan<double> x, Span<double> destination, int fromOffset = int.MinValue)
    {
        foreach (int offset in Offsets)
        {
            if (offset >= fromOffset && Extent(offset) is (int first, > 0 and int count))
            {
                Kernels.AddProduct(Diagonal(offset)[first..], x[first..], destination.Slice(first + offset, count));
            }
        }
    }

    /// <summary>this += AB.</summary>
    public void AddProduct(BandMatrix a, BandMatrix b)
    {
        foreach (int left in a.Offsets)
        {
            if (a.Extent(left) is (int first, > 0 and int count))
            {
                foreach (int right in b.Offsets)
                {
                    Kernels.AddProduct(a.Diagonal(left)[first..], b.Diagonal(right)[(first + left)..], Diagonal(left + right).Slice(first, count));
                }
            }
        }
    }

    /// <summary>this += AᵀB.</summary>
    public void AddTransposeProduct(BandMatrix a, BandMatrix b) => TransposeProduct(a, b, subtract: false, int.MinValue);

    /// <summary>this −= AᵀB, in the diagonals at or above <paramref name="fromOffset"/>.</summary>
    public void SubtractTransposeProduct(BandMatrix a, BandMatrix b, int fromOffset) => TransposeProduct(a, b, subtract: true, fromOffset);

    private void TransposeProduct(BandMatrix a, BandMatrix b, bool subtract, int fromOffset)
    {
        // In blocks of rows, so that wide bands stay in the cache while every pair of diagonals is visited.
        int block = Math.Max(256, 32_768 / Math.Max(1, b.Offsets.Count));
        for (int start = 0; start < a.Rows; start += block)
        {
            foreach (int left in a.Offsets)
            {
                (int first, int count) = a.Extent(left);
                int from = Math.Max(first, start), length = Math.Min(first + count, start + block) - from;
                if (length <= 0 || !a.Diagonal(left).Slice(from, length).ContainsAnyExcept(0.0))
                {
                    continue;
                }

                ReadOnlySpan<double> x = a.Diagonal(left)[from..];
                foreach (int right in b.Offsets)
                {
                    if (right - left < fromOffset)
                    {
                        continue;
                    }

                    Span<double> target = Diagonal(right - left).Slice(from + left, length);
                    if (subtract)
                    {
                        Kernels.SubtractProduct(x, b.Diagonal(right)[from..], target);
                    }
                    else
                    {
                        Kernels.AddProduct(x, b.Diagonal(right)[from..], target);
                    }
                }
            }
        }
    }

    private double[] Allocate(int offset)
    {
        if (offset < lowest || offset >= lowest + diagonals.Length)
        {
            int low = Offsets.Count == 0 ? offset : Math.Min(offset, Offsets[0]), high = Offsets.Count == 0 ? offset : Math.Max(offset, Offsets[^1]);
            int slack = 4 + ((high - low) / 2);
            double[]?[] wider = new double[]?[high - low + 1 + (2 * slack)];
            foreach (int existing in Offsets)
            {
                wider[existing - low + slack] = diagonals[existing - lowest];
            }

            (diagonals, lowest) = (wider, low - slack);
        }

        Offsets.Insert(~Offsets.BinarySearch(offset), offset);
        return diagonals[offset - lowest] = new double[rows];
    }
}
