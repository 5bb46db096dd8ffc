using System.CommandLine;
using System.Diagnostics;
using Tsd.Cli.Reports;
using Tsd.Fits;
using Tsd.Simulation;

namespace Tsd.Cli.Commands;

/// <summary><c>tsd demo</c>: simulates, inverts and shows, with no input.</summary>
internal sealed class DemoCommand : ToolCommand
{
    private const int Nights = 5;

    // The CRIRES+ segment at 2319 to 2334 nm, where the star and the planet both have CO and the Earth has methane and water.
    private const int CarbonMonoxideSegment = 13;

    private readonly Option<string?> output = new("--output", "-o") { Description = "The folder to write into. [default: tsd-demo]", HelpName = "DIR" };
    private readonly Option<int?> seed = CommonOptions.Integer("--seed", "Decides the synthetic spectra, the weather and the noise. [default: 1]");

    public DemoCommand()
        : base("demo", "Simulate a few transits of WASP-107 b, invert them, and show how well the truth comes back.", "tsd demo", "tsd demo -o elsewhere --seed 2") => AddAll(output, seed);

    public override int Run(ParseResult arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        string folder = arguments.GetValue(output) ?? "tsd-demo";
        Directory.CreateDirectory(folder);
        string cubePath = Path.Combine(folder, "cube.fits"), resultPath = Path.Combine(folder, "result.fits"), page = Path.Combine(folder, "report.html"), picture = Path.Combine(folder, "planet.png");
        Outputs.Check([cubePath, resultPath, page, picture]);

        SimulatedTransits made = Simulator.Run(new SimulationSettings { Nights = Nights, Segments = [CarbonMonoxideSegment], Seed = arguments.GetValue(seed) ?? 1 }, cancellationToken);
        TransitCube cube = made.Cube;
        terminal.Out.WriteLine($"Simulated {Nights} transits of WASP-107 b through CRIRES+ with synthetic spectra: {cube.Exposures.Count} exposures of {cube.Segments[0].PixelCount} pixels.");

        long start = Stopwatch.GetTimestamp();
        InversionResult result = terminal.WithProgress(progress => TsdInversion.CreateBuilder().Build().Run(cube, progress, cancellationToken));
        terminal.Warn(result.Warnings);
        terminal.Out.WriteLine($"Inverted them in {Stopwatch.GetElapsedTime(start).TotalSeconds:F1} s, with no template.");
        terminal.Lines([.. ResultSummary.Sentences(result), ""]);
        terminal.Table(ResultSummary.ScoreTable(result, made.Truth));
        terminal.Out.WriteLine();

        var content = new ReportContent("Simulated transits of WASP-107 b", cube, result, made.Truth);
        cube.Write(cubePath, made.Truth, cancellationToken);
        result.Write(resultPath, cancellationToken: cancellationToken);
        HtmlReport.Write(page, content, cancellationToken);
        terminal.Wrote($"{cubePath}, {resultPath} and {page}");
        if (PngPlots.CanDraw(terminal))
        {
            PngPlots.Write(picture, Picture(content), cancellationToken);
            terminal.Wrote(picture);
        }

        return ExitCode.Of(result);
    }

    /// <summary>What goes in and what comes out.</summary>
    private static Chart[] Picture(ReportContent content)
    {
        Segment data = content.Cube.Segments[0];
        int middle = content.Cube.Exposures.Index().Where(e => e.Item.CoveredFraction > 0).MaxBy(e => e.Item.Mu).Index;
        double[] flux = data.Flux.Slice(middle * data.PixelCount, data.PixelCount).ToArray();
        double level = Robust.Quantile(flux, 0.9);
        Chart planet = new SpectrumCharts(content, 0).Planet();
        var exposure = new Curve("", Colours.Data, data.WavelengthsNm.ToArray(), Array.ConvertAll(flux, f => f / level));
        return
        [
            new($"In: one of {data.ExposureCount} simulated spectra, in which only the star and the tellurics show", SpectrumCharts.Axis(content, "observer"), "relative flux", [exposure]) { X = planet.X },
            planet with { Title = "Out: the planet's CO lines, found with no template" },
        ];
    }
}
