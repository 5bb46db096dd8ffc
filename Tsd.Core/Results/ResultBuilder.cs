using System.Numerics.Tensors;

namespace Tsd;

/// <summary>Collects the fits of all groups into one <see cref="InversionResult"/>.</summary>
internal sealed class ResultBuilder(Solution solution, IReadOnlyList<string> reasons, Warnings warnings, Workers workers)
{
    private readonly GroupSolution[] groups = solution.Groups;
    private readonly FitModel model = solution.State.Model;

    public InversionResult Build()
    {
        GaugedValues[] gauged = GaugedValues.Of(solution.State, workers);
        (PieceErrors? Errors, int Index, Piece Data, GaugedValues Values)[] pieces =
            [.. groups.SelectMany(group => group.State.Model.Pieces.Select((_, p) => group.Errors?[p])).Select((errors, p) => (errors, p, model.Pieces[p].Data, gauged[p]))];
        double[] Mean(Func<GaugedValues, double[]?> values) => [.. Enumerable.Range(0, model.Scene.ExposureCount).Select(j =>
            pieces.Where(piece => piece.Data.Information[j] > 0).Select(piece => values(piece.Values)?[j] ?? 0).DefaultIfEmpty(double.NaN).Average())];

        double[] logScale = Mean(values => values.LogScale);
        double top = (model.Held & (Unknowns.Star | Unknowns.Scale)) == 0 ? logScale.Where(double.IsFinite).DefaultIfEmpty(0).Max() : 0;
        foreach (double[] own in pieces.Select(piece => piece.Values.Terms.GetValueOrDefault("continuum_0")).OfType<double[]>())
        {
            TensorPrimitives.Subtract<double>(own, logScale, own);
        }

        SegmentBuilder[] builders = workers.Map(solution.Cube.Segments.Count, s =>
        {
            var builder = new SegmentBuilder(solution.Cube.Segments[s], s, model.Scene);
            foreach ((PieceErrors? errors, int p, _, GaugedValues values) in pieces.Where(piece => piece.Data.SegmentIndex == s))
            {
                builder.Add(solution.State, p, errors, values, Math.Exp(top), workers.Cancellation);
            }

            return builder;
        });
        SegmentResult[] segments = Array.ConvertAll(builders, builder => builder.Build(warnings));
        (Piece Data, NoiseLevel Noise)[] noise = [.. builders.SelectMany(builder => builder.Noise)];
        var account = new RunAccount(solution, segments, reasons);
        account.Warn(noise, warnings);
        return new InversionResult
        {
            Segments = segments,
            NightOfExposure = [.. solution.Cube.Exposures.Select(e => e.Night)],
            Scale = Array.ConvertAll(logScale, value => Math.Exp(value - top)),
            Offset = Mean(values => values.Terms.GetValueOrDefault("offset")),
            ExposureTerms = model.Terms.OfType<StrengthTerm>().ToDictionary(term => term.Name, term => (ReadOnlyMemory<double>)TelluricStrengths.Fractional(groups[0].State, term)),
            StopReason = groups.Max(group => group.StopReason),
            Steps = groups.Max(group => group.History.Length),
            ChiSquarePerPoint = noise.Sum(piece => piece.Noise.ChiSquare) / noise.Sum(piece => piece.Data.UsedCount),
            History = History(),
            Terms = account.Terms(),
            Settings = account.Settings(),
            PinnedDepth = model.PinsMean ? model.Scene.Depth : null,
            Medium = solution.Cube.Medium,
            Warnings = warnings.ToArray(),
            Solution = solution with { NoiseScales = noise.ToDictionary(piece => piece.Data, piece => piece.Noise.Scale) },
        };
    }

    // A group that has finished keeps its last χ² and no longer changes P.
    private IterationRecord[] History()
    {
        GroupSolution[] stepped = [.. groups.Where(group => group.History.Length > 0)];
        return [.. Enumerable.Range(0, groups.Max(group => group.History.Length)).Select(k => new IterationRecord(
            k + 1,
            stepped.Sum(group => group.History[Math.Min(k, group.History.Length - 1)].ChiSquarePerPoint * group.State.Model.UsedCount) / stepped.Sum(group => group.State.Model.UsedCount),
            stepped.Max(group => k < group.History.Length ? group.History[k].PlanetChange : 0)))];
    }
}
