using MathNet.Numerics.Statistics;

namespace Tsd.Experiments;

/// <summary>Prints results as the docs hold them.</summary>
internal static class Markdown
{
    /// <summary>Prints each row as soon as it is there.</summary>
    public static void Table(string[] titles, IEnumerable<string[]> rows)
    {
        foreach (string[] row in rows.Prepend(Array.ConvertAll(titles, _ => "---")).Prepend(titles))
        {
            Console.WriteLine($"| {string.Join(" | ", row)} |");
        }

        Console.WriteLine();
    }

    public static void Paragraph(string text) => Console.WriteLine(text + Environment.NewLine);

    /// <summary>The mean and its standard error.</summary>
    public static string Mean(IEnumerable<double> values, string format)
    {
        double[] all = [.. values];
        return all.Average().ToString(format, null) + (all.Length > 1 ? $" ± {(all.StandardDeviation() / Math.Sqrt(all.Length)).ToString(format, null)}" : "");
    }
}
