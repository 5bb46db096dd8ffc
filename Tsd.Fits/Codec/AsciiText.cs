using System.Globalization;
using System.Text.RegularExpressions;

namespace Tsd.Fits;

/// <summary>FITS text is printable ASCII, so other characters, and the backslash itself, are stored as <c>\uXXXX</c>.</summary>
internal static partial class AsciiText
{
    public static string Escape(string text) =>
        string.Concat(text.Select(c => c is >= ' ' and <= '~' and not '\\' ? c.ToString() : $"\\u{(int)c:x4}"));

    public static string Unescape(string text) =>
        Escaped().Replace(text, match => ((char)int.Parse(match.ValueSpan[2..], NumberStyles.HexNumber, CultureInfo.InvariantCulture)).ToString());

    [GeneratedRegex(@"\\u[0-9a-f]{4}")]
    private static partial Regex Escaped();
}
