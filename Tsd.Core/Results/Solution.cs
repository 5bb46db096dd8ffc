namespace Tsd;

/// <summary>What a run leaves behind for Monte Carlo draws and the likelihood. Nothing in it changes afterward.</summary>
/// <param name="Settings">The inversion's settings.</param>
/// <param name="Cube">The data.</param>
/// <param name="Groups">The fits.</param>
internal sealed record Solution(InversionSettings Settings, TransitCube Cube, GroupSolution[] Groups)
{
    /// <summary>All pieces in one state, in the groups' order.</summary>
    public FitState State { get; } = Join(Groups);

    /// <summary>The factor on σ that each piece's residuals call for.</summary>
    public IReadOnlyDictionary<Piece, double> NoiseScales { get; init; } = new Dictionary<Piece, double>();

    /// <exception cref="ArgumentException">The result was not made in this process.</exception>
    public static Solution Of(InversionResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return result.Solution ?? throw new ArgumentException("This needs a result straight from TsdInversion.Run: a file does not hold the whole fit. Run again, warm-started from it.", nameof(result));
    }

    private static FitState Join(GroupSolution[] groups)
    {
        FitState whole = FitState.Join(Array.ConvertAll(groups, group => group.State));
        FitModel model = whole.Model;
        if (groups.Length > 1 && model.Choice.SharesScale && model.PinsMean)
        {
            // So far only the probes' mean is pinned. S takes over what P gives up, which leaves the model as it is.
            double excess = MeanPins.Restore(whole);
            Span<double> logScale = whole.Values.AsSpan(model.Scale(0));
            for (int j = 0; j < logScale.Length; j++)
            {
                logScale[j] += Math.Log(1 - (model.Pieces[0].Cover(j) * excess / (1 - (model.Pieces[0].Cover(j) * model.Scene.Depth))));
            }
        }

        return whole;
    }
}
