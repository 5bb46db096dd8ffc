namespace Tsd;

/// <summary>
/// One run, from cube to result. Segments that share S and D are fitted together. With a continuum each they share no more than the humidity, which a
/// few probes then fix, so the others are fitted one by one and working memory follows the segments in progress.
/// </summary>
internal sealed class InversionRun(InversionSettings settings, TransitCube cube, ProgressMeter meter, Workers workers)
{
    private const double FitShare = 0.95;
    private readonly Warnings warnings = new();

    public InversionResult Execute()
    {
        meter.Advance("Reading the data", 0);
        settings.Start.Check(cube);
        Scene scene = SceneBuilder.Build(cube, settings, warnings);
        PieceModel[][] segments = [.. workers.Map(cube.Segments.Count, s => Prepare(s, scene)).Where(pieces => pieces.Length > 0)];
        if (segments.Length == 0)
        {
            throw new ArgumentException("The cube has no usable data: every segment lacks 16 neighbouring pixels with a finite flux and wavelength and a positive σ.");
        }

        (GroupSolution[] groups, IReadOnlyList<string> reasons) = Solve(segments);
        meter.Advance("Collecting the result", 0);
        InversionResult result = new ResultBuilder(new Solution(settings, cube, groups), reasons, warnings, workers).Build();
        meter.Advance("Done", 1);
        return result;
    }

    private PieceModel[] Prepare(int segment, Scene scene) => [.. SegmentSplitter.Split(cube.Segments[segment], segment, scene, warnings).Select(piece =>
    {
        if (settings.Held.HasFlag(Unknowns.Star) && settings.Start.Star is not null)
        {
            piece.KeepWithinRestFrame(j => scene.Exposures[j].StarDoppler);
        }

        if (settings.ClipsAt is not null)
        {
            OutlierClipper.RejectSpikes(piece, scene);
        }

        return new PieceModel(piece, scene);
    })];

    private (GroupSolution[], IReadOnlyList<string>) Solve(PieceModel[][] segments)
    {
        ModelTerms terms = settings.Terms with { PieceOffsets = !settings.IsAutomatic };
        PieceModel[][] probes = settings.IsAutomatic || !terms.SharesScale ? ProbeChoice.Among(segments, workers) : segments, others = [.. segments.Except(probes)];
        double each = FitShare / segments.Length;
        GroupFit? probed = Group(probes, terms, null, each * probes.Length, workers).Explore(settings.IsAutomatic);
        (terms, IReadOnlyList<string> reasons) = (probed.State.Model.Choice, probed.Reasons);
        if (others.Length > 0 && terms.SharesScale)
        {
            probed = null;
            return ([Group(segments, terms, null, each * others.Length, workers).Explore(selects: false).Finish()], reasons);
        }

        GroupSolution first = probed.Finish();
        probed = null;
        return ([first, .. workers.Map(others.Length, s => Group([others[s]], terms, first.State, each, workers.Single).Explore(selects: false).Finish())], reasons);
    }

    private GroupFit Group(PieceModel[][] segments, ModelTerms terms, FitState? sharedSource, double share, Workers threads) =>
        new(settings, [.. segments.SelectMany(pieces => pieces)], terms, sharedSource, meter, share, threads);
}
