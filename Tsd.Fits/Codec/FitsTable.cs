using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Tsd.Fits;

/// <summary>
/// A binary or ASCII table. Columns are named in any case, and come flat, row after row, scaled by <c>TSCAL</c> and <c>TZERO</c>.
/// A column that is missing or of the wrong kind is a <see cref="DataFileException"/>.
/// </summary>
public sealed class FitsTable
{
    private const int ChunkSize = 1 << 16;

    private readonly FitsHdu hdu;
    private readonly bool ascii;
    private readonly int rowSize;
    private readonly List<FitsColumn> columns = [];

    internal FitsTable(FitsHdu hdu, bool ascii)
    {
        this.hdu = hdu;
        this.ascii = ascii;
        (RowCount, rowSize) = hdu is { Bitpix: 8, Axes: [int rows, int size] } ? (rows, size) : throw hdu.Place.Fault($"A table needs BITPIX = 8 and NAXIS = 2.");
        RowCount = rowSize == 0 ? 0 : RowCount;
        long offset = 0, count = hdu.Header.Count("TFIELDS", 999);
        for (int number = 1; number <= count; number++)
        {
            var column = new FitsColumn(hdu.Header, number, offset, ascii);
            offset = column.Offset + column.Width;
            columns.Add(offset <= rowSize ? column : throw hdu.Place.Fault($"The column {column.Name} ends at byte {offset}, but a row has {rowSize}."));
        }

        if (!ascii && offset != rowSize)
        {
            throw hdu.Place.Fault($"The columns take {offset} bytes, but a row has {rowSize}.");
        }
    }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>The columns, in the file's order.</summary>
    public IReadOnlyList<FitsColumn> Columns => columns;

    /// <summary>The column of this name, or null.</summary>
    public FitsColumn? Find(string name) =>
        columns.Find(c => c.Name == name) ?? columns.Find(c => string.Equals(c.Name, name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Reads a column of numbers or logical values. <c>TNULL</c> becomes NaN.</summary>
    public double[] ReadNumbers(string name)
    {
        FitsColumn column = RequireNumeric(name);
        return column.IsVariable
            ? throw hdu.Place.Fault($"The column {name} has a length of its own in each row, where one length is needed.")
            : Decode(column, ReadCells(column, 0, RowCount));
    }

    /// <summary>Reads one row's numbers, from a column of fixed or variable length. <c>TNULL</c> becomes NaN.</summary>
    public double[] ReadNumbers(string name, int row)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(row);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(row, RowCount);
        FitsColumn column = RequireNumeric(name);
        return Decode(column, column.IsVariable ? ReadHeap(column, row) : ReadCells(column, row, 1));
    }

    /// <summary>Reads a column of integers exactly, even beyond 2⁵³. <c>TNULL</c> stays as it is.</summary>
    public long[] ReadIntegers(string name)
    {
        FitsColumn column = RequireNumeric(name);
        if (!column.Format.IsInteger || column.IsVariable || column.Kind != FitsColumnKind.Number)
        {
            throw hdu.Place.Fault($"The column {name} does not hold signed 64-bit or shorter integers.");
        }

        byte[] bytes = ReadCells(column, 0, RowCount);
        if (ascii)
        {
            return [.. Split(bytes, RowCount).Select(text =>
                (text.Length == 0 ? 0 : long.TryParse(text, CultureInfo.InvariantCulture, out long value) ? value : throw NotANumber(column, text)) + (long)column.Format.Zero)];
        }

        long[] values = new long[bytes.Length / column.Format.Size];
        column.Format.Decode(bytes, values);
        return values;
    }

    /// <summary>Reads a column of text, without trailing spaces.</summary>
    public string[] ReadText(string name)
    {
        FitsColumn column = Require(name);
        if (column.Kind != FitsColumnKind.Text)
        {
            throw hdu.Place.Fault($"The column {name} does not hold text.");
        }

        if (!column.IsVariable)
        {
            return Split(ReadCells(column, 0, RowCount), RowCount * column.Repeat);
        }

        // Rows may share heap bytes, so without a limit a small file could fill any memory.
        long left = 16 * hdu.DataSize;
        return [.. Enumerable.Range(0, RowCount).Select(row => ReadHeap(column, row)).Select(bytes =>
            (left -= bytes.Length) >= 0 ? Split(bytes, 1)[0] : throw hdu.Place.Fault($"The column {name} claims far more text than the table holds."))];
    }

    /// <summary>Reads a column that must have one number in each row.</summary>
    internal double[] ReadScalars(string name) =>
        Require(name).Repeat == 1 ? ReadNumbers(name) : throw hdu.Place.Fault($"The column {name} must have one value in each row.");

    /// <summary>Reads a column that must have one string in each row.</summary>
    internal string[] ReadLabels(string name) =>
        Require(name).Repeat == 1 ? ReadText(name) : throw hdu.Place.Fault($"The column {name} must have one value in each row.");

    private static string[] Split(byte[] bytes, int count)
    {
        string[] texts = new string[count];
        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<byte> cell = bytes.AsSpan(i * (bytes.Length / count), bytes.Length / count);
            int end = cell.IndexOf((byte)0);
            texts[i] = Encoding.UTF8.GetString((end < 0 ? cell : cell[..end]).TrimEnd((byte)' '));
        }

        return texts;
    }

    private FitsColumn Require(string name) => Find(name) ?? throw hdu.Place.Fault($"The column {name} is missing.");

    private FitsColumn RequireNumeric(string name) => Require(name) switch
    {
        { Kind: FitsColumnKind.Text } => throw hdu.Place.Fault($"The column {name} holds text, not numbers."),
        { Kind: FitsColumnKind.Unsupported } column => throw hdu.Place.Fault($"The column {name} cannot be read: it holds bits or complex numbers ({column.Form})."),
        var column => column,
    };

    private DataFileException NotANumber(FitsColumn column, string text) => hdu.Place.Fault($"The column {column.Name} holds '{text.Trim()}', which is not a number.");

    private double[] Decode(FitsColumn column, byte[] bytes)
    {
        if (ascii)
        {
            return [.. Split(bytes, bytes.Length / (int)Math.Max(1, column.Width)).Select(text => ParseCell(column, text.Trim()))];
        }

        if (column.Kind == FitsColumnKind.Logical)
        {
            return Array.ConvertAll(bytes, b => b == 'T' ? 1 : b == 'F' ? 0 : double.NaN);
        }

        double[] values = new double[bytes.Length / column.Format.Size];
        column.Format.Decode(bytes, values);
        return values;
    }

    private double ParseCell(FitsColumn column, string text)
    {
        if (text == column.NullText)
        {
            return double.NaN;
        }

        // As in Fortran, a blank field is 0 and a field without a point has an implied one.
        double value = text.Length == 0 ? 0 : CardParser.TryParseReal(text, out double parsed) ? parsed : throw NotANumber(column, text);
        value /= text.Contains('.', StringComparison.Ordinal) || column.Format.Bitpix > 0 ? 1 : Math.Pow(10, column.Decimals);
        return column.Format.Zero + (column.Format.Scale * value);
    }

    /// <summary>Gathers a column's bytes from consecutive rows, reading many short rows at once.</summary>
    private byte[] ReadCells(FitsColumn column, int firstRow, int rows)
    {
        int width = (int)column.Width, rowsAtOnce = Math.Max(1, Math.Min(rows, ChunkSize / Math.Max(1, rowSize)));
        byte[] cells = hdu.Allocate<byte>((long)rows * width);
        byte[] chunk = new byte[rows == 0 ? 0 : ((rowsAtOnce - 1) * rowSize) + width];
        for (int row = 0; row < rows; row += rowsAtOnce)
        {
            int count = Math.Min(rowsAtOnce, rows - row);
            hdu.ReadData(((long)(firstRow + row) * rowSize) + column.Offset, chunk.AsSpan(0, ((count - 1) * rowSize) + width));
            for (int i = 0; i < count; i++)
            {
                chunk.AsSpan(i * rowSize, width).CopyTo(cells.AsSpan((row + i) * width));
            }
        }

        return cells;
    }

    private byte[] ReadHeap(FitsColumn column, int row)
    {
        ReadOnlySpan<byte> cell = ReadCells(column, row, 1);
        (long count, long offset) = cell.Length switch
        {
            8 => (BinaryPrimitives.ReadInt32BigEndian(cell), BinaryPrimitives.ReadInt32BigEndian(cell[4..])),
            16 => (BinaryPrimitives.ReadInt64BigEndian(cell), BinaryPrimitives.ReadInt64BigEndian(cell[8..])),
            _ => (0L, 0L),
        };
        long heap = hdu.Header.Count("THEAP", hdu.DataSize, (long)RowCount * rowSize);
        if (count < 0 || offset < 0 || (double)heap + offset + ((double)count * column.Format.Size) > hdu.DataSize)
        {
            throw hdu.Place.Fault($"Row {row} of the column {column.Name} points outside the table.");
        }

        byte[] bytes = hdu.Allocate<byte>(count * column.Format.Size);
        hdu.ReadData(heap + offset, bytes);
        return bytes;
    }
}
