namespace Tsd;

/// <summary>The rough fits before the real one: between them outliers and sky lines are masked and terms are added, until nothing more changes.</summary>
/// <param name="settings">The settings.</param>
/// <param name="fit">The fit.</param>
/// <param name="freshState">Gives a state at the starting point of a model.</param>
/// <param name="sharedSource">The fit of other pieces whose shared terms these take over, if any.</param>
internal sealed class PilotFit(InversionSettings settings, RunningFit fit, Func<ModelTerms, FitState> freshState, FitState? sharedSource)
{
    private const int MostRounds = 20, MostMaskRounds = 3, StepsInRound = 10;
    private const double Tolerance = 100;

    // Masking that moves χ² by less than this needs no round of its own.
    private const double Negligible = 300;

    /// <summary>Why each term was added.</summary>
    public List<string> Reasons { get; } = [];

    private FitModel Model => fit.State.Model;

    private bool MasksSky => settings.MasksSky ?? settings.IsAutomatic;

    private bool HasDeferred => Model.Choice.DeferTellurics && Model.With(Model.Choice with { DeferTellurics = false }).Components.Length > Model.Components.Length;

    /// <param name="selects">Whether terms may be added.</param>
    /// <param name="needsSolution">Whether the caller needs a fit even if there is nothing to decide.</param>
    public void Run(bool selects, bool needsSolution)
    {
        if (!selects && !needsSolution && !HasDeferred && settings.ClipsAt is null && !MasksSky)
        {
            return;
        }

        var selector = new TermSelector(!settings.HasTelluricModel, fit.Workers);
        for (int round = 0, maskRounds = 0; round < MostRounds && Iterate(StepsInRound); round++)
        {
            Cleaning[] reviews = settings.ClipsAt is null && !MasksSky ? [.. Model.Pieces.Select(piece => new Cleaning(0, piece, 0))] : Review(Clean);
            double suspect = reviews.Sum(review => review.SuspectChiSquare);
            if (HasDeferred)
            {
                Grow(Model.Choice with { DeferTellurics = false });
            }
            else if (selects && selector.Extend(fit.State, [.. reviews.Select(review => review.Trusted)], suspect) is (ModelTerms terms, string reason))
            {
                Reasons.Add(reason);
                Grow(terms);
            }
            else
            {
                double moved = reviews.Max(review => review.Moved) + (suspect > 0 ? Review((residuals, p) => Sky(residuals, p).MaskAll()).Max() : 0);
                TelluricPriors.BridgeGaps(fit.State);
                fit.Adopt(fit.State);
                if (moved < Negligible || ++maskRounds == MostMaskRounds)
                {
                    return;
                }
            }
        }
    }

    // False where the caller's limit on steps has been reached.
    private bool Iterate(int steps)
    {
        new JointScheme { Tolerance = Tolerance, MaxSteps = Math.Clamp(settings.Scheme.MaxPilotSteps, 1, fit.Steps + steps) }.Iterate(fit);
        return fit.Steps < settings.Scheme.MaxPilotSteps;
    }

    private void Grow(ModelTerms terms)
    {
        FitModel before = Model;
        if (before.Choice.SharesScale && !terms.SharesScale)
        {
            // A fit that lacked the continuum has bent everything else to make up for it, so it is no start.
            fit.Adopt(freshState(terms with { DeferTellurics = true }));
            return;
        }

        FitState next = fit.State.For(before.With(terms));
        foreach ((int t, ExposureTerm term) in next.Model.Terms.Index().Where(pair => pair.Item is StrengthTerm && sharedSource?.Model.Terms.Contains(pair.Item) == true))
        {
            sharedSource!.Values.AsSpan(sharedSource.Model.Term(0, Array.IndexOf(sharedSource.Model.Terms, term))).CopyTo(next.Values.AsSpan(next.Model.Term(0, t)));
        }

        TelluricPriors.Apply(next, before, fit.Workers);
        TelluricPriors.BridgeGaps(next);
        fit.Adopt(next);
        if (next.Model.Terms.Except(before.Terms).Any(term => term is StrengthTerm))
        {
            FindStrengths(next);
        }
    }

    // The strengths, their component and the main τ each set the others' priors, so they take turns until the strengths' size holds.
    private void FindStrengths(FitState state)
    {
        if (sharedSource is null)
        {
            Iterate(1);
            TelluricStrengths.Anchor(state);
            fit.Adopt(state);
        }

        double change = 0;
        for (int turn = 0; (turn < 2 || (change > 0.3 && turn < 5)) && Iterate(StepsInRound); turn++)
        {
            change = TelluricStrengths.Rescale(state);
            TelluricStrengths.Anchor(state);
            TelluricPriors.Settle(state, fit.Workers);
            TelluricPriors.BridgeGaps(state);
            fit.Adopt(state);
        }
    }

    private Cleaning Clean(ResidualImage residuals, int p)
    {
        double clipped = settings.ClipsAt is double limit ? new OutlierClipper(limit).Clip(residuals) : 0;
        SkyMask? sky = MasksSky ? Sky(residuals, p) : null;
        return new Cleaning(clipped + (sky?.MaskPeaks() ?? 0), residuals.Piece with { Data = sky?.WithoutSuspects() ?? residuals.Data }, sky?.Excess ?? 0);
    }

    private SkyMask Sky(ResidualImage residuals, int p) => new(residuals, Model.Levels.OfExposure[p]);

    private T[] Review<T>(Func<ResidualImage, int, T> look) => fit.Workers.Map(Model.Pieces.Length, p =>
    {
        using var residuals = new ResidualImage(fit.State, p, fit.Workers.Cancellation);
        return look(residuals, p);
    });

    /// <summary>The χ² that masking moved, the piece without the columns that may still be sky, and the excess χ² in those.</summary>
    private sealed record Cleaning(double Moved, PieceModel Trusted, double SuspectChiSquare);
}
