namespace Tsd;

/// <summary>The rough fits before the real one: between them outliers and sky lines are masked and terms are added, until nothing more changes.</summary>
internal sealed class PilotFit(InversionSettings settings, Fit fit)
{
    private const int MostRounds = 12;

    // Masking that moves χ² by less than this needs no round of its own.
    private const double Negligible = 300;

    /// <summary>Why each term was added.</summary>
    public List<string> Reasons { get; } = [];

    private FitModel Model => fit.State.Model;

    private bool MasksSky => settings.MasksSky ?? settings.IsAutomatic;

    private bool HasDeferred => Model.Choice.DeferTellurics && Model.With(Model.Choice with { DeferTellurics = false }).Components.Length > Model.Components.Length;

    /// <param name="selects">Whether terms may be added.</param>
    /// <param name="needsSolution">Whether the caller needs a fit even if there is nothing to decide.</param>
    /// <param name="onAdded">Is given each state whose model has grown.</param>
    public void Run(bool selects, bool needsSolution, Action<FitState> onAdded)
    {
        if (!selects && !needsSolution && !HasDeferred && settings.ClipsAt is null && !MasksSky)
        {
            return;
        }

        for (int round = 0; round < MostRounds && settings.Scheme.Pilot.Iterate(fit) != StopReason.StepLimit; round++)
        {
            double moved = settings.ClipsAt is double limit ? Review(new OutlierClipper(limit).Clip) : 0;
            ModelTerms terms = Model.Choice with { DeferTellurics = false };
            if (selects && !HasDeferred)
            {
                (terms, List<string> reasons) = TermSelector.Extend(fit.State, !settings.HasTelluricModel, fit.Workers);
                Reasons.AddRange(reasons);
            }

            if (HasDeferred || terms != Model.Choice with { DeferTellurics = false })
            {
                FitState next = fit.State.For(Model.With(terms));
                onAdded(next);
                TelluricPriors.Apply(next, Model, fit.Workers);
                fit.Adopt(next);
                continue;
            }

            // Only now, since any other misfit could pass for sky.
            moved += MasksSky ? Review(residuals => SkyMask.Apply(residuals, fit.State)) : 0;
            fit.Adopt(fit.State);
            if (moved < Negligible)
            {
                return;
            }
        }
    }

    private double Review(Func<ResidualImage, double> mask) => fit.Workers.Map(Model.Pieces.Length, p =>
    {
        using var residuals = new ResidualImage(fit.State, p, fit.Workers.Cancellation);
        return mask(residuals);
    }).Max();
}
