using Tsd.Regularization;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>Takes pieces that are fitted together from their start to their solution.</summary>
internal sealed class GroupFit
{
    private readonly InversionSettings settings;
    private readonly ProgressMeter meter;
    private readonly RunningFit fit;
    private readonly PilotFit pilot;
    private double share;
    private string stage = "Choosing the model";

    /// <param name="settings">The settings.</param>
    /// <param name="pieces">The pieces.</param>
    /// <param name="terms">The terms that are certain.</param>
    /// <param name="sharedSource">The fit of other pieces whose shared terms these take over, if any.</param>
    /// <param name="meter">The run's progress.</param>
    /// <param name="share">This group's share of the run.</param>
    /// <param name="workers">The threads.</param>
    public GroupFit(InversionSettings settings, PieceModel[] pieces, ModelTerms terms, FitState? sharedSource, ProgressMeter meter, double share, Workers workers)
    {
        (this.settings, this.meter, this.share) = (settings, meter, share);
        var levels = FluxLevels.Measure(pieces, workers);
        var start = new StartingPoint(sharedSource is not null && terms.SharesScale ? settings.Start.WithScaleOf(sharedSource) : settings.Start, workers);
        var regularizers = new Regularizers(
            settings.StarRegularizer ?? Tikhonov.FirstOrder(10),
            settings.TelluricRegularizer,
            Array.ConvertAll(pieces, piece => settings.PlanetRegularizer ?? RegularizationSearch.Pilot(piece)));
        fit = new RunningFit(FreshState(terms with { DeferTellurics = true }), settings.Solvers, workers) { InitialGuess = state => start.Apply(state, telluricShare: 0.5), Stepped = Report };
        pilot = new PilotFit(settings, fit, FreshState, sharedSource);

        FitState FreshState(ModelTerms choice)
        {
            var state = new FitState(new FitModel(pieces, choice, levels, settings.Held, holdsShared: sharedSource is not null), regularizers);
            start.Apply(state, telluricShare: 1);
            TelluricPriors.BridgeGaps(state);
            return state;
        }
    }

    /// <summary>Why each term was added.</summary>
    public IReadOnlyList<string> Reasons => pilot.Reasons;

    private FitState State => fit.State;

    private bool ChoosesRegularization => settings.PlanetRegularizer is null && State.Model.Free.HasFlag(Unknowns.Planet);

    private IEnumerable<Range> DetailTerms => State.Model.TermsOf(State.Model.Free).Where(t => State.Model.Terms[t].ActsOnDetail)
        .SelectMany(t => State.Model.Pieces.Select((_, p) => State.Model.Term(p, t))).Distinct();

    /// <summary>Runs the pilot fits, chooses the regularisation, runs the scheme, and finds the errors.</summary>
    /// <param name="selects">Whether terms may be added.</param>
    public GroupSolution Run(bool selects)
    {
        pilot.Run(selects, ChoosesRegularization || DetailTerms.Any());
        if (ChoosesRegularization)
        {
            Advance(stage = "Choosing the regularisation", 0.05);
            double[] noise = fit.Workers.Map(State.Model.Pieces.Length, p =>
            {
                using var residuals = new ResidualImage(State, p, fit.Workers.Cancellation);
                return NoiseLevel.Of(residuals, State.Model).Scale;
            });
            RegularizationSearch.Choose(State, fit.BorrowSystem(), noise, fit.Workers);
        }

        stage = "Fitting";
        (double[] centre, double[] precision) = ([.. State.Centre], [.. State.Precision]);
        AnchorDetailTerms();
        StopReason reason = settings.Scheme.Iterate(fit);
        FitState anchored = DetailTerms.Any() ? State.For(State.Model) : State;
        foreach (Range term in DetailTerms)
        {
            centre.AsSpan(term).CopyTo(State.Centre.AsSpan(term));
            precision.AsSpan(term).CopyTo(State.Precision.AsSpan(term));
        }

        Advance(stage = settings.FindsErrors ? "Finding the errors" : stage, 0.5);
        PieceErrors[]? errors = settings.FindsErrors ? new Posterior(State, fit.BorrowSystem(), fit.Workers).Errors() : null;
        Advance(stage, 1);
        return new GroupSolution(State, anchored, reason, [.. fit.History], errors);
    }

    // Together with the noise in F and τ, these terms can fit noise along valleys that are all but flat, where Gauss-Newton crawls. So each value gets a
    // prior at its rough estimate, as narrow as its own error. The errors and the likelihood go without it.
    private void AnchorDetailTerms()
    {
        if (!DetailTerms.Any())
        {
            return;
        }

        NormalSystem system = fit.BorrowSystem();
        system.Linearize();
        foreach (Range term in DetailTerms)
        {
            State.Values.AsSpan(term).CopyTo(State.Centre.AsSpan(term));
            Kernels.AddScaled(system.Curvature.AsSpan(term), 1, State.Precision.AsSpan(term));
        }
    }

    // Nobody knows the number of steps in advance. This does about half of the work in ten steps, and still moves after a thousand.
    private void Report(IterationRecord record) => Advance($"{stage}, step {record.Step}", 0.5 / (record.Step + 4));

    private void Advance(string text, double partOfRest)
    {
        meter.Advance(text, share * partOfRest);
        share *= 1 - partOfRest;
    }
}
