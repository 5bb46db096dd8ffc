using System.CommandLine;
using System.Globalization;
using Tsd.Fits;

namespace Tsd.Cli.Commands;

/// <summary><c>tsd report</c>: shows a result that was written earlier.</summary>
internal sealed class ReportCommand : ToolCommand
{
    private readonly Argument<string> cubePath = new("CUBE") { Description = "The cube that was inverted." };
    private readonly Argument<string> resultPath = new("RESULT") { Description = "Its result." };
    private readonly ReportOptions reports = new("-o");

    public ReportCommand()
        : base("report", "Make a report, plots or a CSV from a result, without inverting again.", "tsd report cube.fits result.fits -o report.html --csv spectra.csv")
    {
        Add(cubePath);
        Add(resultPath);
        AddAll(reports.All);
    }

    public override int Run(ParseResult arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        string cubeFile = arguments.GetRequiredValue(cubePath), resultFile = arguments.GetRequiredValue(resultPath);
        if (!reports.AnyAsked(arguments))
        {
            throw new ArgumentException("Nothing was asked for: give -o, --plots or --csv.");
        }

        Outputs.Check(reports.Files(arguments), cubeFile, resultFile);
        InversionResult result = InversionResult.Read(resultFile, cancellationToken);
        int[] segments = Array.ConvertAll(ResultSummary.SegmentNumbers(result), number => int.Parse(number, CultureInfo.InvariantCulture));
        TransitCube cube = TransitCube.Read(cubeFile, segments, cancellationToken);
        if (!cube.Exposures.Select(e => e.Night).SequenceEqual(result.NightOfExposure) || !cube.Segments.Zip(result.Segments).All(pair => SameGrid(pair.First, pair.Second)))
        {
            throw new ArgumentException($"{resultFile}: This is not a result of {cubeFile}: the exposures or the wavelengths differ.");
        }

        reports.Write(arguments, cubeFile, segments, cube, result, terminal, cancellationToken);
        return ExitCode.Done;
    }

    private static bool SameGrid(Segment data, SegmentResult fit) =>
        data.PixelCount == fit.WavelengthsNm.Length && !data.WavelengthsNm.ToArray().Zip(fit.WavelengthsNm.ToArray()).Any(nm => Math.Abs(nm.First - nm.Second) > 1e-6);
}
