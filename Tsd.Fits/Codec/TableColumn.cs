using System.Buffers.Binary;
using System.Text;

namespace Tsd.Fits;

/// <summary>A column of a binary table to be written.</summary>
/// <param name="Name">TTYPE.</param>
/// <param name="Form">TFORM.</param>
/// <param name="Cells">Each row's bytes.</param>
/// <param name="Width">The bytes in each row.</param>
internal sealed record TableColumn(string Name, string Form, IReadOnlyList<byte[]> Cells, int Width)
{
    public static TableColumn Numbers(string name, IEnumerable<double> values) => Integers(name, values.Select(BitConverter.DoubleToInt64Bits)) with { Form = "D" };

    public static TableColumn Vectors(string name, int length, IEnumerable<ReadOnlyMemory<double>> rows) =>
        new(name, $"{length}D", [.. rows.Select(row => row[..length].ToArray().Select(BitConverter.DoubleToInt64Bits).SelectMany(BigEndian).ToArray())], length * sizeof(double));

    public static TableColumn Integers(string name, IEnumerable<long> values) => new(name, "K", [.. values.Select(BigEndian)], sizeof(long));

    public static TableColumn Logicals(string name, IEnumerable<bool> values) => new(name, "L", [.. values.Select(v => new[] { (byte)(v ? 'T' : 'F') })], 1);

    public static TableColumn Text(string name, IEnumerable<string> values)
    {
        string[] texts = [.. values.Select(AsciiText.Escape)];
        int width = texts.Select(t => t.Length).Append(1).Max();
        return new(name, $"{width}A", [.. texts.Select(t => Encoding.ASCII.GetBytes(t.PadRight(width, '\0')))], width);
    }

    private static byte[] BigEndian(long value)
    {
        byte[] bytes = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bytes, value);
        return bytes;
    }
}
