using System.Globalization;

namespace Tsd.Cli;

/// <summary>Numbers and facts as they are put to a reader, in the terminal and in the report.</summary>
internal static class Words
{
    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>A number, or a dash where there is none.</summary>
    public static string Number(double value, string format) => double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : "-";

    /// <summary>The least and the greatest finite value.</summary>
    public static string Range(IEnumerable<double> values, string format)
    {
        double[] finite = [.. values.Where(double.IsFinite)];
        return finite.Length == 0 ? "-" : $"{Number(finite.Min(), format)} to {Number(finite.Max(), format)}";
    }

    public static string Date(double? mjd) => mjd is > 0 and < 1e6 ? new DateTime(1858, 11, 17).AddDays(mjd.Value).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture) : "-";

    public static string Medium(WavelengthMedium medium) => medium switch
    {
        WavelengthMedium.Air => "in air",
        WavelengthMedium.Vacuum => "in vacuum",
        _ => "medium not recorded",
    };
}
