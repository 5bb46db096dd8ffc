using System.Text.RegularExpressions;
using Tsd.Simulation;

namespace Tsd.Cli;

/// <summary>A result in words and tables, for the terminal and the report alike.</summary>
internal static partial class ResultSummary
{
    /// <summary>The setting that lists which of the cube's segments were inverted.</summary>
    public const string SegmentsSetting = "segments";

    public static string Size(InversionResult result) =>
        $"{Words.Count(result.NightOfExposure.Distinct().Count(), "night")}, {Words.Count(result.NightOfExposure.Count, "exposure")}, {Words.Count(result.Segments.Count, "segment")}";

    public static IEnumerable<string> Sentences(InversionResult result, MonteCarloErrors? monteCarlo = null)
    {
        string steps = Words.Count(result.Steps, "step");
        string outcome = result.StopReason switch
        {
            StopReason.Converged => $"Converged in {steps}",
            StopReason.StepLimit => $"Not converged: stopped at the limit of {steps}",
            _ => $"Not converged: after {steps}, no step improved the fit",
        };
        yield return $"{outcome}; chi-square per point {Words.Number(result.ChiSquarePerPoint, "F3")}.";
        yield return $"Model: star, tellurics and planet{(result.Terms.Count > 0 ? ", with " : "")}{string.Join(", ", result.Terms)}.";
        if (result.PinnedDepth is { } depth)
        {
            yield return $"The mean of P is not measured: it is pinned to the photometric depth, {Words.Number(depth, "G4")}.";
        }

        if (monteCarlo is not null)
        {
            double scatter = Robust.Median(result.Segments.SelectMany((_, s) => monteCarlo.PlanetNoise(s))), analytic = Robust.Median(result.Segments.SelectMany(s => s.PlanetNoise.ToArray()));
            yield return $"Monte Carlo: {Words.Count(monteCarlo.Draws.Count, "draw")} with seed {monteCarlo.Seed}, of which {monteCarlo.Draws.Count(d => d.Converged)} converged; "
                + $"P's median scatter is {Words.Number(scatter, "F6")}, and its analytic noise {Words.Number(analytic, "F6")}.";
        }
    }

    /// <summary>Records which of a file's segments were inverted, and makes the warnings name them as the user did.</summary>
    public static InversionResult Renumber(InversionResult result, int[] segments) => result with
    {
        Settings = new Dictionary<string, string>(result.Settings) { [SegmentsSetting] = string.Join(',', segments) },
        Warnings = [.. result.Warnings.Select(warning => SegmentList().Replace(warning, list => string.Join(", ", Expand(list.Value).Select(s => segments[s]))))],
    };

    /// <summary>The warnings that name one segment, without their list of segments.</summary>
    public static IEnumerable<string> WarningsOn(InversionResult result, string segment) =>
        from warning in result.Warnings
        let list = SegmentList().Match(warning)
        where list.Success && Expand(list.Value).Any(s => $"{s}" == segment)
        select warning[(list.Index + list.Length + 1)..].Trim();

    /// <summary>Each segment's number in the cube that it came from.</summary>
    public static string[] SegmentNumbers(InversionResult result) =>
        result.Settings.GetValueOrDefault(SegmentsSetting)?.Split(',') is { } numbers && numbers.Length == result.Segments.Count ? numbers : [.. result.Segments.Select((_, s) => $"{s}")];

    public static string[][] SegmentTable(InversionResult result) =>
    [
        ["segment", "order", "detector", "wavelengths (nm)", "chi2/point", "error of P", "resolution (km/s)", "unusable", "outliers", "sky"],
        .. result.Segments.Zip(SegmentNumbers(result), (s, number) => new[]
        {
            number, $"{s.Order}", $"{s.Detector}", Words.Range(s.WavelengthsNm.ToArray(), "F2"), Words.Number(s.ChiSquarePerPoint, "F3"),
            Words.Number(Robust.Median(s.PlanetError.ToArray()), "F6"), Words.Number(s.ResolutionKms, "F1"), $"{s.InvalidCount}", $"{s.OutlierCount}", $"{s.SkyCount}",
        }),
    ];

    public static string[][] ScoreTable(InversionResult result, CubeTruth truth) =>
    [
        ["segment", "correlation of P with its truth", "RMS error of P", "of the star", "of the telluric transmission"],
        .. Score.Of(result, truth).Zip(SegmentNumbers(result), (s, number) => new[]
        {
            number, Words.Number(s.Planet.Correlation, "F2"), Words.Number(s.Planet.Rms, "F6"), $"{Words.Number(100 * s.StarRms, "F2")} %", Words.Number(s.TransmissionRms, "F4"),
        }),
    ];

    public static string Smoothing(SegmentResult segment) => string.Concat(
        segment.PlanetRegularizer.Length > 0 ? $"Regulariser of P: {segment.PlanetRegularizer}. " : "",
        double.IsFinite(segment.CorrelationLengthKms) ? $"Its errors are correlated over {Words.Number(segment.CorrelationLengthKms, "F1")} km/s. " : "",
        segment.NoiseScale != 1 ? $"Errors are multiplied by {Words.Number(segment.NoiseScale, "F2")}, as the residuals ask." : "");

    public static string[][] SettingsTable(InversionResult result) =>
        [["setting", "value"], .. result.Settings.OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => new[] { pair.Key, pair.Value })];

    private static IEnumerable<int> Expand(string list) =>
        list.Split(", ").Select(run => Array.ConvertAll(run.Split(" to "), int.Parse)).SelectMany(ends => Enumerable.Range(ends[0], ends[^1] - ends[0] + 1));

    [GeneratedRegex("(?<=^Segments? )[0-9]{1,4}((, | to )[0-9]{1,4})*(?=:)")]
    private static partial Regex SegmentList();
}
