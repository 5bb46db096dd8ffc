using System.Text;

namespace Tsd.Fits;

/// <summary>A row of a text table.</summary>
/// <param name="Place">The file and the line.</param>
/// <param name="Key">The cell that names the row: a parameter or a wavelength.</param>
/// <param name="Value">The cell with the row's value.</param>
/// <param name="Surplus">The next cell, where spaces separate the cells and no header accounts for it.</param>
internal readonly record struct TextRow(Place Place, string Key, string Value, string? Surplus);

/// <summary>
/// Splits a typed or exported table into keys and values. Each line is tried with one separator after another
/// until a key and a number come out, which tells a decimal comma from a separating one.
/// </summary>
/// <param name="isKey">Whether a cell can be a key.</param>
/// <param name="isKeyTitle">Whether a header's cell names the keys' column.</param>
internal sealed class TextTable(Func<string, bool> isKey, Func<string, bool> isKeyTitle)
{
    private static readonly string[] Separators = [";", "\t", "|", "=", ":", ", ", " ", ","];

    private string header = "";
    private (int Key, int Value)? columns;
    private int titleCount;

    /// <summary>The comments, titles and header before the first row.</summary>
    public List<string> Preamble { get; } = [];

    /// <summary>The rows that have a key and a number, and those with a key but no number, for the caller to judge.</summary>
    public IEnumerable<TextRow> Read(ByteSource source, CancellationToken cancellationToken)
    {
        string[] lines = TextLines.Read(source);
        bool started = false;
        for (int i = 0; i < lines.Length; i++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            var place = new Place(source.Path, $"line {i + 1}");
            string line = WithoutComment(lines[i]);
            bool skipped = line.AsSpan().Trim(" \t,;|\"-=:`").IsEmpty || line == header || line.StartsWith("sep=", StringComparison.OrdinalIgnoreCase);
            TextRow? row = skipped ? null : Find(line, place, needNumber: true);
            if (!skipped && row is null && (started || !ReadHeader(line)))
            {
                // Titles may precede the header and units may follow it, but from there on a line with digits is a damaged row.
                row = Find(line, place, needNumber: false);
                if (row is null && (started || (columns is not null && line.Any(char.IsDigit))))
                {
                    throw place.Fault($"'{line[..Math.Min(line.Length, 60)].Trim()}' is not a row of the table; start a comment with #.");
                }
            }

            if (row is { } found)
            {
                started |= TypedNumbers.TryParse(found.Value, out _);
                yield return found;
            }

            if (!started)
            {
                Preamble.Add(lines[i]);
            }
        }
    }

    private static string WithoutComment(string line)
    {
        ReadOnlySpan<char> start = line.AsSpan().TrimStart(" \t,;\"");
        if (start is ['#' or '%' or '!', ..] or ['/', '/', ..])
        {
            return "";
        }

        int hash = line.IndexOf('#', StringComparison.Ordinal);
        return hash < 0 || line.AsSpan(hash).StartsWith("#N/A") ? line : line[..hash];
    }

    private static List<string> Split(string line, string separator)
    {
        var cells = new List<string>();
        var cell = new StringBuilder();
        bool quoted = false, spaces = separator == " ";
        for (int i = 0; i <= line.Length; i++)
        {
            if (i == line.Length || (!quoted && (spaces ? char.IsWhiteSpace(line[i]) : line.AsSpan(i).StartsWith(separator))))
            {
                cells.Add(cell.ToString().Trim().Trim('\'').TrimEnd(',', ';', ':', '='));
                cell.Clear();
            }
            else if (line[i] == '"')
            {
                quoted = !quoted;
            }
            else
            {
                cell.Append(line[i]);
            }
        }

        if (spaces)
        {
            cells.RemoveAll(c => c.Length == 0);
        }

        return cells;
    }

    private static IEnumerable<string> SeparatorsIn(string line) => Separators.Where(s => s == " " || line.Contains(s, StringComparison.Ordinal));

    private bool ReadHeader(string line)
    {
        foreach (List<string> cells in SeparatorsIn(line).OrderBy(s => s == " ").Select(s => Split(line, s)))
        {
            // A unit or a medium typed after a title is part of that title.
            cells.RemoveAll(c => c is ['(' or '[' or '/', ..] || WavelengthUnits.Parse(c) is not null || WavelengthUnits.ParseMedium(c) != WavelengthMedium.Unknown);
            int key = cells.FindIndex(c => isKeyTitle(c));
            int value = cells.FindIndex(c => c.Equals("value", StringComparison.OrdinalIgnoreCase));
            value = value >= 0 ? value : cells.FindIndex(key + 1, c => c.Length > 0);
            value = value >= 0 ? value : cells.FindLastIndex(c => c.Length > 0 && !isKeyTitle(c));
            if (key >= 0 && value >= 0)
            {
                (header, columns, titleCount) = (line, (key, value), cells.Count);
                return true;
            }
        }

        return false;
    }

    private TextRow? Find(string line, Place place, bool needNumber)
    {
        foreach (string separator in SeparatorsIn(line))
        {
            List<string> cells = Split(line, separator);
            if (separator == "\t" && cells.Count != titleCount)
            {
                cells.RemoveAll(c => c.Length == 0);
            }

            int first = Math.Max(0, cells.FindIndex(c => c.Length > 0));
            (int key, int value) = columns is { } titled && cells.Count == titleCount ? titled : (first, first + 1);
            string number = cells.ElementAtOrDefault(value) ?? "";
            if (key >= cells.Count || !isKey(cells[key]) || (needNumber && !TypedNumbers.TryParse(number, out _)))
            {
                continue;
            }

            string? surplus = cells.Count > titleCount ? cells.ElementAtOrDefault(value + 1) : null;
            if (separator == "," && surplus is [>= '0' and <= '9', ..] && !line.Contains('.', StringComparison.Ordinal))
            {
                throw place.Fault($"'{line.Trim()}' is ambiguous: its commas may separate columns or mark decimals. Separate the columns with semicolons, or name them all in a header.");
            }

            return new TextRow(place, cells[key], number, separator == " " ? surplus : null);
        }

        return null;
    }
}
