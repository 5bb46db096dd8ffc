using System.CommandLine;
using Tsd.Fits;

namespace Tsd.Cli.Commands;

/// <summary><c>tsd invert</c>: from a cube to a result.</summary>
internal sealed class InvertCommand : ToolCommand
{
    private readonly Option<string> output = CommonOptions.Output("The result to write.");
    private readonly Option<bool> noErrors = new("--no-errors") { Description = "Leave the errors out, to save time." };
    private readonly InversionOptions inversion = new();
    private readonly ReportOptions reports = new();

    public InvertCommand()
        : base(
            "invert",
            "Recover the star, the tellurics and the planet's spectrum from a cube.",
            "tsd invert cube.fits -o result.fits --report report.html",
            "tsd invert cube.fits -o result.fits --model paper --scheme alternating --segments 0,2")
    {
        Add(inversion.Cube);
        AddAll([output, .. reports.All, .. inversion.All, noErrors]);
    }

    public override int Run(ParseResult arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        string cubePath = arguments.GetRequiredValue(inversion.Cube), resultPath = arguments.GetRequiredValue(output);
        Outputs.Check([resultPath, .. reports.Files(arguments)], cubePath, arguments.GetValue(inversion.Start));
        TsdInversion built = inversion.CreateBuilder(arguments, cancellationToken).WithErrors(!arguments.GetValue(noErrors)).Build();
        (TransitCube cube, WavelengthUnit unit) = inversion.ReadCube(arguments, terminal, cancellationToken);
        InversionResult result = inversion.Run(built, cube, arguments, terminal, cancellationToken);
        result.Write(resultPath, unit, cancellationToken);
        terminal.Lines(ResultSummary.Sentences(result));
        terminal.Wrote(resultPath);
        reports.Write(arguments, cubePath, inversion.Segments(arguments), cube, result, terminal, cancellationToken);
        return ExitCode.Of(result);
    }
}
