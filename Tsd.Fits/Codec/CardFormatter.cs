using System.Globalization;

namespace Tsd.Fits;

/// <summary>Turns a card into 80-character lines, the same under any culture.</summary>
internal static class CardFormatter
{
    /// <summary>The longest key that leaves room for any number after it.</summary>
    public const int MaxKeyLength = 40;

    public static IEnumerable<string> Format(FitsCard card)
    {
        bool standard = card.Key.Length <= 8 && !card.Key.Contains(' ', StringComparison.Ordinal);
        string start = standard ? $"{card.Key,-8}= " : $"HIERARCH {card.Key} = ";
        if (card.Value is not string text)
        {
            yield return Finish(start + Literal(card.Value).PadLeft(standard ? 20 : 0), card.Comment);
            yield break;
        }

        text = AsciiText.Escape(text).Replace("'", "''", StringComparison.Ordinal);
        while (start.Length + text.Length + 2 > CardParser.Length)
        {
            // A doubled quote must stay on one line.
            int length = CardParser.Length - start.Length - 3;
            length -= text.AsSpan(0, length).Count('\'') % 2;
            yield return Finish($"{start}'{text[..length]}&'", "");
            (start, text) = ("CONTINUE  ", text[length..]);
        }

        yield return Finish($"{start}'{text,-8}'", card.Comment);
    }

    private static string Literal(object? value) => value switch
    {
        bool logical => logical ? "T" : "F",
        int or long => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        double real when double.IsFinite(real) => real.ToString(double.IsInteger(real) && Math.Abs(real) < 1e19 ? "F1" : "R", CultureInfo.InvariantCulture),
        _ => "",
    };

    private static string Finish(string line, string comment)
    {
        string commented = $"{line,-30} / {comment}";
        return (comment.Length > 0 && commented.Length <= CardParser.Length ? commented : line).PadRight(CardParser.Length);
    }
}
