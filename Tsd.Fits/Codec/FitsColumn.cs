using System.Globalization;

namespace Tsd.Fits;

/// <summary>What a table's column holds.</summary>
public enum FitsColumnKind
{
    /// <summary>Integers or real numbers.</summary>
    Number,

    /// <summary>Logical values, which are read as the numbers 1 and 0, or NaN where undefined.</summary>
    Logical,

    /// <summary>Text.</summary>
    Text,

    /// <summary>Bits or complex numbers, which cannot be read.</summary>
    Unsupported,
}

/// <summary>The description of a table's column.</summary>
public sealed class FitsColumn
{
    /// <summary>Parses <c>TFORM</c>: rT or rPT(max) in a binary table, Tw.d in an ASCII one.</summary>
    internal FitsColumn(FitsHeader header, int number, long binaryOffset, bool ascii)
    {
        Name = header.FindText($"TTYPE{number}")?.Trim() ?? $"col{number}";
        Unit = header.FindText($"TUNIT{number}")?.Trim() ?? "";
        Form = header.RequireText($"TFORM{number}").Trim().ToUpperInvariant();
        string rest = Form;
        int repeat = TakeCount(ref rest, 1);
        char type = TakeLetter(ref rest);
        if (ascii)
        {
            Width = "AIFED".Contains(type, StringComparison.Ordinal) ? TakeCount(ref rest, -1) : -1;
            Decimals = TakeLetter(ref rest) == '.' ? TakeCount(ref rest, 0) : 0;
            Offset = header.Count($"TBCOL{number}", int.MaxValue) - 1;
            NullText = header.FindText($"TNULL{number}")?.Trim();
        }
        else
        {
            int descriptor = type switch { 'P' => 8, 'Q' => 16, _ => 0 };
            IsVariable = descriptor > 0;
            type = IsVariable ? TakeLetter(ref rest) : type;
            int size = type switch { 'L' or 'B' or 'A' or 'X' => 1, 'I' => 2, 'J' or 'E' => 4, 'K' or 'D' or 'C' => 8, 'M' => 16, _ => -1 };
            Width = size < 0 ? -1 : IsVariable ? (long)repeat * descriptor : type == 'X' ? (repeat + 7L) / 8 : (long)repeat * size;
            Offset = binaryOffset;
        }

        if (Width < 0 || repeat < 0 || Offset < 0)
        {
            throw header.Place.Fault($"The column {Name} has the format '{Form}', which is not valid.");
        }

        Kind = type switch { 'A' => FitsColumnKind.Text, 'L' => FitsColumnKind.Logical, 'X' or 'C' or 'M' => FitsColumnKind.Unsupported, _ => FitsColumnKind.Number };
        int bitpix = type switch { 'I' => 16, 'J' => 32, 'K' => 64, 'E' or 'F' => -32, 'D' => -64, _ => 8 };
        Format = NumberFormat.From(header, bitpix, $"TSCAL{number}", $"TZERO{number}", ascii ? null : $"TNULL{number}");
        Repeat = ascii || IsVariable ? 1 : repeat;
        if (Kind == FitsColumnKind.Text)
        {
            // TDIM splits a text cell into strings of its first axis' length.
            rest = header.FindText($"TDIM{number}")?.TrimStart('(', ' ') ?? "";
            int length = TakeCount(ref rest, 0);
            Repeat = length > 0 && Repeat > length && Repeat % length == 0 ? Repeat / length : 1;
        }
    }

    /// <summary><c>TTYPE</c>.</summary>
    public string Name { get; }

    /// <summary><c>TUNIT</c>, or an empty string.</summary>
    public string Unit { get; }

    /// <summary>What the column holds.</summary>
    public FitsColumnKind Kind { get; }

    /// <summary>The number of values in each row: 1, or the length of a vector. It has no meaning where <see cref="IsVariable"/>.</summary>
    public int Repeat { get; }

    /// <summary>Whether each row has its own length, so that numbers are read one row at a time.</summary>
    public bool IsVariable { get; }

    internal string Form { get; }

    internal NumberFormat Format { get; }

    /// <summary>The cell's first byte within a row.</summary>
    internal long Offset { get; }

    /// <summary>The cell's size in bytes.</summary>
    internal long Width { get; }

    /// <summary>In an ASCII table, the digits that follow an implied decimal point.</summary>
    internal int Decimals { get; }

    /// <summary>In an ASCII table, the text that marks a missing value.</summary>
    internal string? NullText { get; }

    private static int TakeCount(ref string text, int fallback)
    {
        string digits = string.Concat(text.TakeWhile(char.IsAsciiDigit));
        text = text[digits.Length..];
        return digits.Length == 0 ? fallback : int.TryParse(digits, CultureInfo.InvariantCulture, out int count) ? count : -1;
    }

    private static char TakeLetter(ref string text)
    {
        char letter = text.FirstOrDefault();
        text = text[Math.Min(1, text.Length)..];
        return letter;
    }
}
