using System.Globalization;

namespace Tsd.Fits;

/// <summary>A result's spectra as comma-separated text, a row for each pixel.</summary>
internal static class SpectraCsv
{
    public static void Write(Stream stream, InversionResult result, CancellationToken cancellationToken)
    {
        List<(string Name, Func<SegmentResult, ReadOnlyMemory<double>> Get)> columns =
        [
            ("wavelength_nm", s => s.WavelengthsNm), ("planet", s => s.Planet), ("planet_error", s => s.PlanetError), ("planet_noise", s => s.PlanetNoise),
            ("star", s => s.Star), ("star_error", s => s.StarError),
        ];
        foreach (int n in Enumerable.Range(0, result.Segments.Max(s => s.OpticalDepth.Count)))
        {
            columns.Add(($"tau_{n}", s => s.OpticalDepth.ElementAtOrDefault(n)));
            columns.Add(($"tau_{n}_error", s => s.OpticalDepthError.ElementAtOrDefault(n)));
        }

        // A side's name follows a prefix, so that no spreadsheet takes it for a formula.
        foreach (string side in result.Segments.SelectMany(s => s.Sides).Select(side => side.Name).Distinct())
        {
            columns.Add(($"planet_{side}", s => s.Sides.FirstOrDefault(x => x.Name == side)?.Planet ?? default));
            columns.Add(($"planet_{side}_error", s => s.Sides.FirstOrDefault(x => x.Name == side)?.PlanetError ?? default));
        }

        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine($"{string.Join(',', columns.Select(c => Quote(c.Name)))},order,detector");
        foreach (SegmentResult segment in result.Segments)
        {
            cancellationToken.ThrowIfCancellationRequested();
            ReadOnlyMemory<double>[] values = [.. columns.Select(c => c.Get(segment))];
            for (int i = 0; i < segment.WavelengthsNm.Length; i++)
            {
                foreach (ReadOnlyMemory<double> column in values)
                {
                    writer.Write((i < column.Length ? column.Span[i] : double.NaN).ToString(CultureInfo.InvariantCulture));
                    writer.Write(',');
                }

                writer.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{segment.Order},{segment.Detector}"));
            }
        }
    }

    private static string Quote(string name) => name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_') ? name : $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
}
