using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Tsd.Fits;

/// <summary>How an image or a column stores numbers: big-endian, with value = zero + scale × stored.</summary>
/// <param name="Bitpix">Bits for each value, negative for floating point.</param>
/// <param name="Scale">BSCALE or TSCAL.</param>
/// <param name="Zero">BZERO or TZERO.</param>
/// <param name="Blank">The stored integer that marks a missing value.</param>
internal readonly record struct NumberFormat(int Bitpix, double Scale, double Zero, long? Blank)
{
    public int Size => Math.Abs(Bitpix) / 8;

    public bool IsInteger => Bitpix > 0 && Scale == 1 && double.IsInteger(Zero) && Math.Abs(Zero) < long.MaxValue;

    public static NumberFormat From(FitsHeader header, int bitpix, string scaleKey, string zeroKey, string? blankKey) =>
        new(bitpix, header.FindNumber(scaleKey) ?? 1, header.FindNumber(zeroKey) ?? 0, bitpix > 0 && blankKey is not null ? header.FindInteger(blankKey) : null);

    /// <summary>Converts between big-endian and the machine's order, in place.</summary>
    public static void SwapBytes(Span<byte> bytes, int size)
    {
        if (BitConverter.IsLittleEndian && size == 8)
        {
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes));
        }
        else if (BitConverter.IsLittleEndian && size == 4)
        {
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes));
        }
    }

    /// <summary>Decodes values, and may overwrite the bytes in doing so.</summary>
    public void Decode(Span<byte> bytes, Span<double> destination)
    {
        if (Bitpix > 0)
        {
            for (int i = 0; i < destination.Length; i++)
            {
                long stored = Stored(bytes, i);
                destination[i] = stored == Blank ? double.NaN : Scaled(stored);
            }

            return;
        }

        SwapBytes(bytes, Size);
        if (Bitpix == -64)
        {
            MemoryMarshal.Cast<byte, double>(bytes).CopyTo(destination);
        }
        else
        {
            Widen(MemoryMarshal.Cast<byte, float>(bytes), destination);
        }

        if (Scale != 1 || Zero != 0)
        {
            foreach (ref double value in destination)
            {
                value = Zero + (Scale * value);
            }
        }
    }

    public void Decode(ReadOnlySpan<byte> bytes, Span<long> destination)
    {
        for (int i = 0; i < destination.Length; i++)
        {
            destination[i] = Stored(bytes, i) + (long)Zero;
        }
    }

    private static void Widen(ReadOnlySpan<float> source, Span<double> destination)
    {
        int i = 0;
        for (; i <= source.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Vector.Widen(new Vector<float>(source[i..]), out Vector<double> low, out Vector<double> high);
            low.CopyTo(destination[i..]);
            high.CopyTo(destination[(i + Vector<double>.Count)..]);
        }

        for (; i < source.Length; i++)
        {
            destination[i] = source[i];
        }
    }

    // Unsigned 64-bit values are offset by 2^63, where a sum of doubles would lose the small ones.
    private double Scaled(long stored) => Zero == 9223372036854775808.0 && Scale == 1 ? (ulong)(stored ^ long.MinValue) : Zero + (Scale * stored);

    private long Stored(ReadOnlySpan<byte> bytes, int index) => Bitpix switch
    {
        8 => bytes[index],
        16 => BinaryPrimitives.ReadInt16BigEndian(bytes[(2 * index)..]),
        32 => BinaryPrimitives.ReadInt32BigEndian(bytes[(4 * index)..]),
        _ => BinaryPrimitives.ReadInt64BigEndian(bytes[(8 * index)..]),
    };
}
