using System.Globalization;
using Tsd.Geometry;

namespace Tsd.Fits.Instruments;

/// <summary>The header keys that observatories write alike.</summary>
internal static class ObservingKeys
{
    public static bool IsInstrument(this FitsHeader header, params ReadOnlySpan<string> names) => names.Contains(header.FindText("INSTRUME")?.Trim().ToUpperInvariant() ?? "");

    /// <summary>Whether a file's name marks it as fibre B, which sees the sky or a lamp and has fibre A's header.</summary>
    public static bool IsSecondFibre(this FitsFile file) => Path.GetFileName(file.Path).Contains("_B.fits", StringComparison.Ordinal);

    /// <summary>The exposure's start in UTC, from <c>MJD-OBS</c> or else from <c>DATE-OBS</c>.</summary>
    public static double StartMjd(this FitsHeader header) =>
        header.FindNumber("MJD-OBS") ?? ParseTime(header.FindText("DATE-OBS")) ?? throw header.Place.Fault($"Neither MJD-OBS nor DATE-OBS gives the time of the exposure.");

    /// <summary>An ISO date with a time of day in UTC, as a modified Julian date; null for any other text.</summary>
    public static double? ParseTime(string? text) =>
        DateTime.TryParseExact(text?.Trim(), "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime time) ? TimeScales.ToMjd(time) : null;

    /// <summary>The site from <c>… TEL GEOLON</c>, <c>GEOLAT</c> and <c>GEOELEV</c>, or with a warning the instrument's home.</summary>
    public static Site SiteOr(this FitsHeader header, string prefix, Site home, List<string> warnings)
    {
        if (header.FindNumber($"{prefix} TEL GEOLON") is { } longitude && header.FindNumber($"{prefix} TEL GEOLAT") is { } latitude && (longitude, latitude) != (0, 0))
        {
            return header.Place.Build(() => new Site(longitude, latitude, header.FindNumber($"{prefix} TEL GEOELEV") ?? home.HeightM) { Name = home.Name });
        }

        warnings.Add($"the header gives no site, so {home} is assumed.");
        return home;
    }

    /// <summary>Where the telescope pointed, in degrees; null where the header does not say, or holds the placeholder 0, 0.</summary>
    public static (double Ra, double Dec)? Pointing(this FitsHeader header) =>
        (Angle(header, "RA", 15), Angle(header, "DEC", 1)) is ({ } ra, { } dec) && (ra, dec) != (0, 0) ? (ra, dec) : null;

    // A number is in degrees. Text is sexagesimal, in hours for a right ascension.
    private static double? Angle(FitsHeader header, string key, double degreesPerUnit)
    {
        string text = header.FindText(key)?.Trim() ?? "";
        double[] parts = [.. text.Split([':', ' ', 'h', 'd', 'm', 's'], StringSplitOptions.RemoveEmptyEntries)
            .Select(part => double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) ? x : double.NaN)];
        double angle = parts switch
        {
            [var degrees] => degrees,
            [var whole, var minutes, var seconds] => (text[0] == '-' ? -1 : 1) * degreesPerUnit * (Math.Abs(whole) + (minutes / 60) + (seconds / 3600)),
            _ => double.NaN,
        };
        return double.IsFinite(angle) ? angle : null;
    }
}
