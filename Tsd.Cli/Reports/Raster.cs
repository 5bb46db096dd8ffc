using System.Buffers.Binary;
using System.IO.Compression;

namespace Tsd.Cli.Reports;

/// <summary>An image of values on a colour scale. It encodes itself, so that the report needs no native code.</summary>
/// <param name="Width">The values in a row.</param>
/// <param name="Values">Rows from the top; NaN where there are no data.</param>
/// <param name="Range">The values at the ends of the scale.</param>
/// <param name="Scale">Colours at even steps along the scale, as #rrggbb.</param>
internal sealed record Raster(int Width, double[] Values, Interval Range, string[] Scale)
{
    public const string MissingColour = "#e3c96b";

    // Few enough to compress well, and more than the eye tells apart in noise.
    private const int Levels = 48;

    /// <summary>The image as a PNG with a palette.</summary>
    public byte[] ToPng()
    {
        using var pixels = new MemoryStream();
        using (var zlib = new ZLibStream(pixels, CompressionLevel.Fastest))
        {
            foreach (double[] row in Values.Chunk(Width))
            {
                zlib.WriteByte(0);
                zlib.Write(Array.ConvertAll(row, v => (byte)(double.IsNaN(v) ? Levels + 1 : Math.Round(Levels * Math.Clamp(Range.Fraction(v), 0, 1)))));
            }
        }

        return
        [
            0x89, .. "PNG\r\n\x1a\n"u8,
            .. Chunk("IHDR"u8, [.. BigEndian(Width), .. BigEndian(Values.Length / Width), 8, 3, 0, 0, 0]),
            .. Chunk("PLTE"u8, [.. Enumerable.Range(0, Levels + 1).SelectMany(ColourOf), .. Rgb(MissingColour)]),
            .. Chunk("IDAT"u8, pixels.ToArray()),
            .. Chunk("IEND"u8, []),
        ];
    }

    private static byte[] Rgb(string colour) => Convert.FromHexString(colour.AsSpan(1));

    private static byte[] BigEndian(int value)
    {
        byte[] bytes = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, value);
        return bytes;
    }

    private static byte[] Chunk(ReadOnlySpan<byte> type, byte[] data)
    {
        byte[] body = [.. type, .. data];
        return [.. BigEndian(data.Length), .. body, .. BigEndian((int)System.IO.Hashing.Crc32.HashToUInt32(body))];
    }

    private IEnumerable<byte> ColourOf(int level)
    {
        double position = (Scale.Length - 1.0) * level / Levels;
        int step = Math.Min((int)position, Scale.Length - 2);
        return Rgb(Scale[step]).Zip(Rgb(Scale[step + 1]), (from, to) => (byte)Math.Round(double.Lerp(from, to, position - step)));
    }
}
