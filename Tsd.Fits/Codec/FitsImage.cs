using System.Buffers;

namespace Tsd.Fits;

/// <summary>An HDU's array. Values come flat with the last axis running fastest, scaled by <c>BSCALE</c> and <c>BZERO</c>.</summary>
public sealed class FitsImage
{
    private const int ChunkLength = 8192;

    private readonly FitsHdu hdu;
    private readonly NumberFormat format;

    internal FitsImage(FitsHdu hdu)
    {
        this.hdu = hdu;
        format = NumberFormat.From(hdu.Header, hdu.Bitpix, "BSCALE", "BZERO", "BLANK");
    }

    /// <summary>The axes' lengths in NumPy's order, so that <c>NAXIS1</c> is the last.</summary>
    public IReadOnlyList<int> Shape => hdu.Axes;

    /// <summary>The number of values.</summary>
    public long Length => hdu.DataSize / format.Size;

    /// <summary>Reads all values. <c>BLANK</c> becomes NaN.</summary>
    public double[] ReadNumbers()
    {
        double[] values = hdu.Allocate<double>(Length);
        ReadNumbers(0, values);
        return values;
    }

    /// <summary>Reads a run of values, such as one row. <c>BLANK</c> becomes NaN.</summary>
    /// <param name="start">The flat index of the first.</param>
    /// <param name="destination">Is filled with the values.</param>
    public void ReadNumbers(long start, Span<double> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(start, Length - destination.Length);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(ChunkLength * sizeof(double));
        while (!destination.IsEmpty)
        {
            int count = Math.Min(ChunkLength, destination.Length);
            Span<byte> bytes = buffer.AsSpan(0, count * format.Size);
            hdu.ReadData(start * format.Size, bytes);
            format.Decode(bytes, destination[..count]);
            start += count;
            destination = destination[count..];
        }

        ArrayPool<byte>.Shared.Return(buffer);
    }

    /// <summary>Reads all values of an integer image exactly, even beyond 2⁵³. <c>BLANK</c> stays as it is.</summary>
    /// <exception cref="DataFileException">The values are not integers that fit a <see cref="long"/>.</exception>
    public long[] ReadIntegers()
    {
        byte[] bytes = format.IsInteger ? hdu.Allocate<byte>(hdu.DataSize) : throw hdu.Place.Fault($"The image does not hold signed 64-bit or shorter integers.");
        long[] values = hdu.Allocate<long>(Length);
        hdu.ReadData(0, bytes);
        format.Decode(bytes, values);
        return values;
    }
}
