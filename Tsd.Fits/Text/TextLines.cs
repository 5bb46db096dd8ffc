using System.Text;

namespace Tsd.Fits;

/// <summary>Decodes a text file as editors and spreadsheets save it.</summary>
internal static class TextLines
{
    /// <summary>The lines, with typographic minus signs and quotes made plain.</summary>
    public static string[] Read(ByteSource source)
    {
        var place = new Place(source.Path);
        byte[] bytes = source.Length < 1 << 30 ? source.ReadStart(int.MaxValue) : throw place.Fault($"A text file of {source.Length} bytes is past the limit of 1 GiB.");
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xd0, 0xcf, 0x11, 0xe0, ..])
        {
            throw place.Fault($"This is a workbook or an archive, not text; save the sheet as CSV.");
        }

        // Only comments and the signs µ and Å can depend on a legacy code page, and Latin-1 has those.
        Encoding unmarked = bytes switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), unmarked, detectEncodingFromByteOrderMarks: true);
        string text = reader.ReadToEnd().TrimEnd('\0', '\x1a');
        if (text.Contains('\0', StringComparison.Ordinal))
        {
            throw place.Fault($"This is not a text file.");
        }

        return new StringBuilder(text).Replace('\u2212', '-').Replace('\u2013', '-').Replace('\u201c', '"').Replace('\u201d', '"')
            .Replace('\u00a0', ' ').Replace('\u202f', ' ').Replace("\ufeff", "").Replace("\u200b", "").Replace("\r\n", "\n").ToString().Split('\n', '\r');
    }
}
