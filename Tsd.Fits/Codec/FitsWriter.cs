using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Tsd.Fits;

/// <summary>Streams images and binary tables into a FITS file. The first HDU, an image, is the primary.</summary>
internal sealed class FitsWriter
{
    private readonly Stream stream;
    private readonly CancellationToken cancellationToken;
    private long position;

    private FitsWriter(Stream stream, CancellationToken cancellationToken)
    {
        this.stream = stream;
        this.cancellationToken = cancellationToken;
    }

    /// <summary>Writes a file atomically.</summary>
    public static void Write(string path, Action<FitsWriter> write, CancellationToken cancellationToken = default) =>
        AtomicFile.Write(path, stream => write(new FitsWriter(stream, cancellationToken)), cancellationToken);

    /// <summary>Writes an image of doubles, floats, ints, bytes or booleans from its rows along the last axis. A short row is filled up with NaN or 0.</summary>
    public void Image<T>(string name, int[] shape, IEnumerable<ReadOnlyMemory<T>> rows, params IEnumerable<FitsCard> cards)
        where T : unmanaged
    {
        int size = Unsafe.SizeOf<T>();
        bool real = typeof(T) == typeof(double) || typeof(T) == typeof(float);
        T filler = default(T) switch { double => (T)(object)double.NaN, float => (T)(object)float.NaN, _ => default };
        Header("IMAGE", name, size * (real ? -8 : 8), shape, [], cards);
        long end = position + shape.Aggregate((long)size, (product, length) => product * length);
        var buffer = new T[shape[^1]];
        foreach (ReadOnlyMemory<T> row in rows)
        {
            row.Span.CopyTo(buffer);
            buffer.AsSpan(row.Length).Fill(filler);
            Span<byte> bytes = MemoryMarshal.AsBytes(buffer.AsSpan());
            NumberFormat.SwapBytes(bytes, size);
            Put(bytes);
        }

        if (position != end)
        {
            throw new ArgumentException($"The rows of {name} do not fill its shape [{string.Join(", ", shape)}].");
        }

        Pad(0);
    }

    /// <summary>Writes an image of one axis.</summary>
    public void Vector<T>(string name, ReadOnlyMemory<T> values, params IEnumerable<FitsCard> cards)
        where T : unmanaged => Image(name, [values.Length], [values], cards);

    public void Table(string name, IReadOnlyList<TableColumn> columns, params IEnumerable<FitsCard> cards)
    {
        int rows = columns[0].Cells.Count;
        IEnumerable<FitsCard> fields = columns.SelectMany((c, i) => new FitsCard[] { new($"TTYPE{i + 1}", c.Name), new($"TFORM{i + 1}", c.Form) });
        Header("BINTABLE", name, 8, [rows, columns.Sum(c => c.Width)], [new("TFIELDS", columns.Count), .. fields], cards);
        for (int row = 0; row < rows; row++)
        {
            foreach (TableColumn column in columns)
            {
                Put(column.Cells[row]);
            }
        }

        Pad(0);
    }

    private void Header(string extension, string name, int bitpix, int[] shape, FitsCard[] fields, IEnumerable<FitsCard> extra)
    {
        FitsCard[] axes = [new("BITPIX", bitpix), new("NAXIS", shape.Length), .. shape.Select((_, i) => new FitsCard($"NAXIS{i + 1}", shape[^(i + 1)]))];
        FitsCard[] start = position == 0 ? [new("SIMPLE", true), .. axes, new("EXTEND", true)] : [new("XTENSION", extension), .. axes, new("PCOUNT", 0), new("GCOUNT", 1)];
        FitsCard[] cards = [.. start, .. fields, new("EXTNAME", name), .. extra];
        List<string> lines = [.. cards.SelectMany(CardFormatter.Format)];
        if (lines.Count > cards.Length)
        {
            lines.AddRange(CardFormatter.Format(new("LONGSTRN", "OGIP 1.0", "long strings go on in CONTINUE cards")));
        }

        Put(Encoding.ASCII.GetBytes(string.Concat(lines) + "END"));
        Pad((byte)' ');
    }

    private void Put(ReadOnlySpan<byte> bytes)
    {
        cancellationToken.ThrowIfCancellationRequested();
        stream.Write(bytes);
        position += bytes.Length;
    }

    private void Pad(byte filler)
    {
        Span<byte> padding = stackalloc byte[(int)((FitsFile.BlockSize - (position % FitsFile.BlockSize)) % FitsFile.BlockSize)];
        padding.Fill(filler);
        Put(padding);
    }
}
