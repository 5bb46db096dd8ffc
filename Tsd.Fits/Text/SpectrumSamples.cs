using System.Text.RegularExpressions;

namespace Tsd.Fits;

/// <summary>A spectrum as its file states it, before the unit of its wavelengths is settled.</summary>
internal sealed partial record SpectrumSamples(double[] Wavelengths, double[] Values, WavelengthUnit? Unit, WavelengthMedium Medium)
{
    private static readonly string[] ValueColumns = ["mtrans", "flux", "trans", "transmission", "depth", "radius", "value", "spec"];

    public static SpectrumSamples FromText(ByteSource source, CancellationToken cancellationToken)
    {
        List<double> wavelengths = [], values = [];
        TypedNumbers numbers = new();
        var table = new TextTable(cell => TypedNumbers.TryParse(cell, out _), WavelengthTitle().IsMatch);
        foreach (TextRow row in table.Read(source, cancellationToken))
        {
            // Before the first row, a number alone or with words is a count or a title.
            if (wavelengths.Count > 0 || row.Value.Any(char.IsDigit))
            {
                wavelengths.Add(numbers.Parse(row.Key, row.Place));
                values.Add(row.Value.Length > 0 ? numbers.Parse(row.Value, row.Place) : double.NaN);
            }
        }

        numbers.CheckDecimalMarks();
        if (wavelengths.Count == 0)
        {
            throw new Place(source.Path).Fault($"There are no samples: each line needs two numbers, a wavelength and a value.");
        }

        string[] words = [.. Enumerable.Reverse(table.Preamble).Select(line => AboutWavelengths().Match(line).Value).SelectMany(Words)];
        WavelengthMedium[] media = [.. words.Select(WavelengthUnits.ParseMedium).Where(m => m != WavelengthMedium.Unknown).Distinct()];
        return new([.. wavelengths], [.. values], UnitAmong(words), media is [var medium] ? medium : WavelengthMedium.Unknown);
    }

    public static SpectrumSamples FromFits(FitsFile file)
    {
        foreach (FitsHdu hdu in file.Hdus.Where(h => h.DataSize > 0).OrderBy(h => h.Kind != FitsHduKind.Table))
        {
            if ((hdu.Kind == FitsHduKind.Table ? FromTable(hdu.AsTable()) : hdu.Kind == FitsHduKind.Image ? FromImage(hdu) : null) is { } samples)
            {
                string? medium = hdu.Header.FindText("MEDIUM") ?? file.Primary.Header.FindText("MEDIUM");
                return medium is null ? samples : samples with { Medium = WavelengthUnits.ParseMedium(medium) };
            }
        }

        throw file.Place.Fault($"There is no spectrum: it takes a table with wavelengths and values, or an image of one axis with CRVAL1 and CDELT1.");
    }

    private static SpectrumSamples? FromTable(FitsTable table)
    {
        FitsColumn[] numeric = [.. table.Columns.Where(c => c.Kind == FitsColumnKind.Number)];
        FitsColumn? molecfit = table.Find("mlambda");
        FitsColumn? wavelength = molecfit ?? Array.Find(numeric, c => WavelengthTitle().IsMatch(c.Name));
        FitsColumn? value = ValueColumns.Select(table.Find).FirstOrDefault(c => c is not null) ?? Array.Find(numeric, c => c != wavelength);
        if (wavelength is null || value is null)
        {
            return null;
        }

        double[] Read(FitsColumn column) => table.RowCount == 1 ? table.ReadNumbers(column.Name, 0) : table.ReadNumbers(column.Name);

        // Outside the ranges that it fitted, molecfit leaves rows of zeros.
        double[] wavelengths = Array.ConvertAll(Read(wavelength), w => molecfit is not null && w == 0 ? double.NaN : w);
        return new(wavelengths, Read(value), WavelengthUnits.Parse(wavelength.Unit) ?? UnitAmong(Words(wavelength.Name)), molecfit is null ? WavelengthMedium.Unknown : WavelengthMedium.Vacuum);
    }

    private static SpectrumSamples? FromImage(FitsHdu hdu)
    {
        FitsHeader header = hdu.Header;
        FitsImage image = hdu.AsImage();
        if (image.Length != image.Shape[^1] || header.FindNumber("CRVAL1") is not { } start || (header.FindNumber("CDELT1") ?? header.FindNumber("CD1_1")) is not { } step)
        {
            return null;
        }

        string type = header.FindText("CTYPE1")?.ToUpperInvariant() ?? "";
        if (header.FindNumber("DC-FLAG") == 1 || type is not ("" or "WAVE" or "AWAV" or "WAVELENGTH" or "LINEAR" or "LAMBDA" or "WAVE-LOG" or "AWAV-LOG"))
        {
            throw hdu.Place.Fault($"The wavelength axis is of a kind that cannot be read (CTYPE1 '{type}', or DC-FLAG 1); give the spectrum as a table.");
        }

        double reference = header.FindNumber("CRPIX1") ?? 1;
        bool logarithmic = type.EndsWith("-LOG", StringComparison.Ordinal);
        double[] values = image.ReadNumbers();
        return new(
            [.. values.Select((_, i) => (i + 1 - reference) * step).Select(offset => logarithmic ? start * Math.Exp(offset / start) : start + offset)],
            values,
            WavelengthUnits.Parse(header.FindText("CUNIT1") ?? ""),
            type.StartsWith("AWAV", StringComparison.Ordinal) ? WavelengthMedium.Air : WavelengthMedium.Unknown);
    }

    private static IEnumerable<string> Words(string text) => Word().Matches(text).Select(match => match.Value);

    // A lone "m" may be the radius' unit, and metres are plain from the numbers anyway.
    private static WavelengthUnit? UnitAmong(IEnumerable<string> words) => words.Select(WavelengthUnits.Parse).FirstOrDefault(unit => unit is not (null or WavelengthUnit.Metre));

    [GeneratedRegex("^(wav|lam|wl|λ)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex WavelengthTitle();

    [GeneratedRegex(@"((air|vacuum)\W+)?(wave|lambda|\bwl|λ|medium).*", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex AboutWavelengths();

    // The letter A is a unit only in brackets or after an underscore.
    [GeneratedRegex(@"\p{L}{2,}|[ÅÅå]|(?<=[(\[_/])[Aa]")]
    private static partial Regex Word();
}
