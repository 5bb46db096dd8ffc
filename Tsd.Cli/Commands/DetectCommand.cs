using System.CommandLine;
using Tsd.Cli.Reports;
using Tsd.Fits;

namespace Tsd.Cli.Commands;

/// <summary><c>tsd detect</c>: how strongly a template's lines are in a cube.</summary>
internal sealed class DetectCommand : ToolCommand
{
    private const int MostSteps = 100_000;

    private readonly Option<string> template = new("--template") { Description = "Two columns: wavelength, and P or the planet's radius.", HelpName = "FILE", Required = true };
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object." };
    private readonly Option<double?> resolution = CommonOptions.Number("--resolution", "Broaden the template to this resolving power, such as 100000.", positive: true);
    private readonly Option<double[]?> velocities = CommonOptions.Numbers("--velocities", "The shifts to try, in km/s, positive toward the red. [default: -150,150,1]", "FROM,TO,STEP");
    private readonly Option<string?> map = CommonOptions.File("--map", "Make a Kp-Vsys map and write it as FITS.");
    private readonly Option<double[]?> kp = CommonOptions.Numbers("--kp", "Make a Kp-Vsys map over these Kp, in km/s. [default: 41 from 0 to twice the expected one]", "FROM,TO,STEP");
    private readonly Option<string?> plot = CommonOptions.File("--plot", "Draw S/N against velocity, and the map if there is one, as PNG.");
    private readonly Option<string?> values = CommonOptions.Choice(
        "--template-values", $"What the second column holds: {string.Join(", ", TemplateValues.All.Select(v => v.Name))}. [default: what matches the depth]", [.. TemplateValues.All.Select(v => v.Name)]);

    private readonly Option<string?> unit = CommonOptions.Choice("--template-unit", "The wavelengths' unit. [default: as the file says, or what covers the data]", "nm", "angstrom", "um", "m");
    private readonly Option<string?> templateMedium = CommonOptions.Choice("--template-medium", "[default: as the file says]", "air", "vacuum");
    private readonly Option<string?> cubeMedium = CommonOptions.Choice("--cube-medium", "[default: as the file says]", "air", "vacuum");
    private readonly InversionOptions inversion = new();

    public DetectCommand()
        : base(
            "detect",
            "Fit a template's amplitude against velocity, with the star and the tellurics marginalised.",
            "tsd detect cube.fits --template co.txt --resolution 100000",
            "tsd detect cube.fits --template co.txt --json --velocities -50,50,0.5 --map map.fits --plot map.png")
    {
        values.HelpName = "KIND";
        Add(inversion.Cube);
        AddAll([template, json, resolution, velocities, map, kp, plot, values, unit, templateMedium, cubeMedium, .. inversion.All]);
    }

    public override int Run(ParseResult arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        var place = new Place(arguments.GetRequiredValue(template));
        Outputs.Check([arguments.GetValue(map), arguments.GetValue(plot)], arguments.GetRequiredValue(inversion.Cube), place.Path, arguments.GetValue(inversion.Start));
        double[] shifts = Steps(velocities, arguments) ?? [.. Enumerable.Range(-150, 301).Select(v => (double)v)];
        double[]? amplitudes = Steps(kp, arguments);
        TsdInversion built = inversion.CreateBuilder(arguments, cancellationToken).WithErrors(false).Build();
        (TransitCube cube, _) = inversion.ReadCube(arguments, terminal, cancellationToken);
        Spectrum spectrum = place.Build(() => ReadTemplate(place.Path, cube, arguments, terminal, cancellationToken));

        InversionResult result = inversion.Run(built, cube, arguments, terminal, cancellationToken);
        Detection found = terminal.WithProgress(progress =>
        {
            progress.Report(new("Scanning the template", 0));
            var likelihood = new PlanetLikelihood(result, cancellationToken);
            IReadOnlyList<TemplateFit> fits = place.Build(() => likelihood.Scan(spectrum, [0, .. shifts], cancellationToken));
            var scanned = new Detection(fits[0], [.. fits.Skip(1)], null);
            if (amplitudes is null && arguments.GetValue(map) is null)
            {
                return scanned;
            }

            progress.Report(new("Mapping Kp against velocity", 0.25));
            return scanned with { Map = KpVsysMap.Compute(result, spectrum, shifts, amplitudes, cancellationToken) };
        });

        terminal.Lines(arguments.GetValue(json) ? [found.ToJson(result)] : found.Sentences());
        if (arguments.GetValue(map) is { } mapPath)
        {
            found.WriteMap(mapPath, cancellationToken);
        }

        if (arguments.GetValue(plot) is { } plotPath && PngPlots.CanDraw(terminal))
        {
            PngPlots.Write(plotPath, [.. found.Charts()], cancellationToken);
        }

        return ExitCode.Of(result);
    }

    private static double[]? Steps(Option<double[]?> option, ParseResult arguments) => arguments.GetValue(option) switch
    {
        null or [] => null,
        [var from, var to, > 0 and var step] when from <= to && (to - from) / step < MostSteps =>
            [.. Enumerable.Range(0, (int)(((to - from) / step) + 1e-9) + 1).Select(k => Math.Round(from + (k * step), 9) + 0.0)],
        _ => throw new ArgumentException($"{option.Name} must be FROM,TO,STEP, rising in fewer than {MostSteps} steps."),
    };

    /// <summary>The template as P, in the cube's medium and at the resolution asked for.</summary>
    private Spectrum ReadTemplate(string path, TransitCube cube, ParseResult arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        double middle = Robust.Median(cube.Segments.SelectMany(s => s.WavelengthsNm.ToArray()));
        Spectrum read = Spectrum.Read(path, WavelengthUnits.Parse(arguments.GetValue(unit) ?? ""), middle, cancellationToken);
        WavelengthMedium Medium(Option<string?> option, WavelengthMedium stated) => arguments.GetValue(option) is { } word ? WavelengthUnits.ParseMedium(word) : stated;
        (WavelengthMedium from, WavelengthMedium to) = (Medium(templateMedium, read.Medium), Medium(cubeMedium, cube.Medium));
        if ((from == WavelengthMedium.Unknown || to == WavelengthMedium.Unknown) && middle > 0)
        {
            double air = new Spectrum([middle, 2 * middle], [0, 0]) { Medium = WavelengthMedium.Vacuum }.In(WavelengthMedium.Air).WavelengthsNm.Span[0];
            string offset = Words.Number(((middle / air) - 1) * PhysicalConstants.SpeedOfLightKms, "F0");
            string missing = string.Join(" and ", new[] { (from, templateMedium), (to, cubeMedium) }.Where(m => m.Item1 == WavelengthMedium.Unknown).Select(m => m.Item2.Name));
            terminal.Warn($"Without {missing}, template and cube are taken to share a medium. A vacuum template on data in air peaks at -{offset} km/s, and the reverse at +{offset}.");
        }

        double depth = inversion.Depth(arguments) ?? cube.System.TransitDepth ?? double.NaN;
        Spectrum converted = TemplateValues.Convert(new Spectrum(read.WavelengthsNm.Span, read.Values.Span) { Medium = from }.In(to), arguments.GetValue(values), depth, cube.System, terminal);
        return arguments.GetValue(resolution) is { } power ? converted.Broadened(power) : converted;
    }
}
