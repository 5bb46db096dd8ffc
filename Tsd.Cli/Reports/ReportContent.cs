namespace Tsd.Cli.Reports;

/// <summary>An inversion's input and outcome, to be shown.</summary>
/// <param name="Title">A name for it, such as the cube's file.</param>
/// <param name="Cube">The segments that were inverted.</param>
/// <param name="Result">What came of them.</param>
/// <param name="Truth">A simulation's truth for the same segments.</param>
internal sealed record ReportContent(string Title, TransitCube Cube, InversionResult Result, CubeTruth? Truth)
{
    /// <summary>Each segment's number in the cube's file.</summary>
    public string[] SegmentNumbers { get; } = ResultSummary.SegmentNumbers(Result);
}
