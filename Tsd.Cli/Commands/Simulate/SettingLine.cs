using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Tsd.Fits;

namespace Tsd.Cli.Commands;

/// <summary>One line of a simulation's settings file: a name, and what follows it.</summary>
internal sealed partial record SettingLine(Place Place, string Name, string Text)
{
    private static readonly string[] TimeFormats = ["yyyy-M-d", "yyyy-M-d'T'H:mmK", "yyyy-M-d'T'H:mm:ss.FFFFFFFK", "yyyy-M-d H:mmK", "yyyy-M-d H:mm:ss.FFFFFFFK"];

    /// <summary>The lines that are not blank, comments or a header.</summary>
    public static List<SettingLine> ReadAll(string path, CancellationToken cancellationToken)
    {
        using ByteSource source = ByteSource.Open(path, cancellationToken);
        var lines = new List<SettingLine>();
        foreach (var (index, line) in TextLines.Read(source).Index())
        {
            var place = new Place(path, $"line {index + 1}");
            string text = Comment().Replace(line, "").Trim().Trim(',', ';').Trim();
            if (text.Length > 0 && !Header().IsMatch(text))
            {
                lines.Add(NameAndValue().Match(text) is { Success: true } match
                    ? new SettingLine(place, match.Groups[1].Value.ToLowerInvariant(), match.Groups[2].Value.Trim('"'))
                    : throw place.Fault($"'{text}' is not a name followed by a value, such as 'snr 130'."));
            }
        }

        return lines;
    }

    /// <summary>Reads an ISO date, perhaps with a time, as UTC.</summary>
    public static DateTime? ParseTime(string text) =>
        DateTime.TryParseExact(text, TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out DateTime time) ? time : null;

    public double Number => TypedNumbers.TryParse(Text, out double value) && double.IsFinite(value) ? value : throw Refuse("a number");

    public int Integer => TypedNumbers.TryParse(Text, out double value) && double.IsInteger(value) && Math.Abs(value) <= int.MaxValue ? (int)value : throw Refuse("a whole number");

    public bool Flag => Text.ToUpperInvariant() switch
    {
        "YES" or "TRUE" or "ON" or "1" => true,
        "NO" or "FALSE" or "OFF" or "0" => false,
        _ => throw Refuse("yes or no"),
    };

    public int[] Indices => CommonOptions.Indices("--list", "") is var option && new Command("settings") { option }.Parse(["--list", Separators().Replace(Text, ",")]) is { Errors: [] } parsed
        ? parsed.GetValue(option)!
        : throw Refuse("a list such as 0,2,5-7 without repeats");

    /// <summary>A file, found from the settings file's folder.</summary>
    public string File => Path.Combine(Path.GetDirectoryName(Place.Path) ?? "", Text);

    /// <summary>The first word, and the rest.</summary>
    public (SettingLine First, SettingLine Others) Split() => Separators().Split(Text, 2) is var parts && parts.Length == 2
        ? (this with { Text = parts[0].Trim('"') }, this with { Text = parts[1].Trim('"') })
        : (this, this with { Text = "" });

    /// <summary>Several numbers, of which the last may be left to their defaults.</summary>
    public double[] Numbers(string form, int required, params double[] defaults)
    {
        string[] words = Text.Length == 0 ? [] : Separators().Split(Text);
        return words.Length >= required && words.Length <= required + defaults.Length
            ? [.. words.Select(word => (this with { Text = word }).Number), .. defaults[(words.Length - required)..]]
            : throw Place.Fault($"{Name} must be given as '{Name} {form}'.");
    }

    public DataFileException Refuse(string rule) => Place.Fault($"{Name} is '{Text}'; it must be {rule}.");

    [GeneratedRegex(@"(^|[\s"",;])#.*")]
    private static partial Regex Comment();

    [GeneratedRegex(@"^(sep=.?$|""?(parameter|setting|name)""?[\s,;]+""?value)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Header();

    [GeneratedRegex(@"^""?([A-Za-z][A-Za-z0-9_]*)""?[\s=:,;]+([^\s=:,;].*)$")]
    private static partial Regex NameAndValue();

    // A comma between two digits is a decimal comma.
    [GeneratedRegex(@"\s*[;,]?\s+|;|,(?![0-9])")]
    private static partial Regex Separators();
}
