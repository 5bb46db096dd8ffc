using Tsd.Fits;
using Tsd.Geometry;
using Tsd.Simulation;

namespace Tsd.Cli.Commands;

/// <summary>Reads the spectra that a settings file names.</summary>
internal sealed class OwnSpectra(SimulationSettings settings, Terminal terminal, CancellationToken cancellationToken)
{
    private const double JupiterRadiusKm = 71_492;

    public static IReadOnlyList<string> Names { get; } = ["star", "intensity", "planet", "morning", "evening", "tellurics", "throughput"];

    public SimulationSettings Read(IReadOnlyList<SettingLine> lines)
    {
        SimulationSettings result = lines.Aggregate(settings, (s, line) => line.Name switch
        {
            "star" => s with { Star = Read(line) },
            "intensity" when line.Split() is var (mu, file) =>
                s with { StarIntensities = [.. s.StarIntensities, new StellarIntensity(mu.Number, Read(file.Text.Length > 0 ? file : throw line.Refuse("mu and a file")))] },
            "planet" => s with { Planet = ReadPlanet(line) },
            "morning" => s with { Morning = s.Morning with { Spectrum = ReadPlanet(line) } },
            "evening" => s with { Evening = s.Evening with { Spectrum = ReadPlanet(line) } },
            "tellurics" => s with { Tellurics = [.. s.Tellurics, ReadMolecfit(line) ?? Read(line)] },
            "throughput" => s with { Instrument = s.Instrument with { Throughput = Read(line) } },
            _ => s,
        });
        if (result.Tellurics.Count == 0 || lines.Any(l => l.Name == "tellurics_broadened") || !lines.Where(l => l.Name == "tellurics").All(l => ReadMolecfit(l) is not null))
        {
            return result;
        }

        terminal.Error.WriteLine("The tellurics are molecfit's, so they are taken to hold the instrument profile; 'tellurics_broadened no' says otherwise.");
        return result with { TelluricsBroadened = true };
    }

    // Null for any other file. Outside the ranges that it fitted, molecfit leaves rows of zeros.
    private Spectrum? ReadMolecfit(SettingLine line)
    {
        using ByteSource source = ByteSource.Open(line.File, cancellationToken);
        using FitsFile? file = FitsFile.IsFits(source) ? FitsFile.Open(source, cancellationToken) : null;
        FitsTable? table = file?.Hdus.Where(hdu => hdu.Kind == FitsHduKind.Table).Select(hdu => hdu.AsTable())
            .FirstOrDefault(t => t.Find("mlambda") is not null && t.Find("mtrans") is not null);
        return table is null ? null : new Place(line.File).Build(() =>
            new Spectrum(Array.ConvertAll(table.ReadNumbers("mlambda"), microns => microns > 0 ? 1000 * microns : double.NaN), table.ReadNumbers("mtrans")));
    }

    private Spectrum Read(SettingLine line) =>
        Spectrum.Read(line.File, nearNm: settings.Instrument.Segments.ElementAtOrDefault(settings.Segments?[0] ?? 0)?.CentreNm, cancellationToken: cancellationToken);

    // The system's own depth shows whether the values are depths or radii, and in which unit.
    private Spectrum ReadPlanet(SettingLine line)
    {
        Spectrum spectrum = Read(line);
        double[] values = spectrum.Values.ToArray();
        double ratio = new KeplerianOrbit(settings.System).RadiusRatio, starKm = settings.System.Require("r_star_rsun") * PhysicalConstants.SunRadiusKm, median = Robust.Median(values);
        (string Name, double Km)[] units = [("stellar radii", starKm), ("Jupiter radii", JupiterRadiusKm), ("Earth radii", PhysicalConstants.EarthRadiusKm), ("km", 1), ("m", 1e-3), ("cm", 1e-5)];
        var unit = units.MinBy(u => Math.Abs(Math.Log(median * u.Km / starKm / ratio)));
        if (median < 2 * ratio * ratio)
        {
            return spectrum;
        }

        if (median * unit.Km / starKm / ratio is not (> 0.75 and < 1.3))
        {
            throw line.Place.Fault($"The values in {line.Text} are about {median:G3}, which is neither this planet's depth of {ratio * ratio:G3} nor its radius in {string.Join(", ", units.Select(u => u.Name))}.");
        }

        terminal.Error.WriteLine($"The values in {Terminal.OneLine(line.Text)} are taken as radii in {unit.Name}.");
        return new Spectrum(spectrum.WavelengthsNm.Span, Array.ConvertAll(values, r => Math.Pow(r * unit.Km / starKm, 2))) { Medium = spectrum.Medium };
    }
}
