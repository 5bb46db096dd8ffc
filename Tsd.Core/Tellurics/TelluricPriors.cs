using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>Sizes the further telluric components by the main one, so that they cannot take up noise or the planet between the lines.</summary>
internal static class TelluricPriors
{
    // The prior width that is left where the main τ is 0.
    private const double Floor = 0.003;

    // A strength may stray from its first estimate by about a third of the night's RMS.
    private const double AnchorPrecision = 10;

    private const double GapPrecision = 1e3;

    /// <summary>Sets the priors of the further components. One with a fitted strength that is new starts as a copy of the main τ.</summary>
    public static void Apply(FitState state, FitModel before, Workers workers)
    {
        FitModel model = state.Model;
        int nights = model.Scene.Nights.Length;
        workers.For(model.Components.Length > 1 ? model.Pieces.Length * nights : 0, job =>
        {
            (int p, int night) = Math.DivRem(job, nights);
            double[] lines = Smoothing.Gaussian(TelluricContinuum.Lines(state, p, night), 0.8);
            double noise = TelluricContinuum.Noise(lines, 3);
            foreach ((int k, TelluricComponent component) in model.Components.Index().Skip(1))
            {
                int start = model.Tellurics(p, night, k).Start.Value;
                bool copies = component.FittedStrength is not null && !before.Components.Any(known => known.Name == component.Name);
                for (int i = 0; i < lines.Length; i++)
                {
                    // Wiener's gain, sharpened, so that noise in the main τ is not copied.
                    double line = Math.Clamp(lines[i], 0, 3), clear = line * Math.Pow(line, 4) / (Math.Pow(line, 4) + Math.Pow(3 * noise, 4) + 1e-100);
                    if (copies)
                    {
                        state.Values[start + i] = state.Centre[start + i] = clear;
                    }

                    if (double.IsFinite(component.RelativeSize))
                    {
                        state.Precision[start + i] = Math.Pow((component.RelativeSize * (Math.Abs(clear) + noise)) + Floor, -2);
                    }
                }
            }
        });
    }

    /// <summary>
    /// Holds τ near a straight line across the pixels that a night has no data for. A drifting profile reads them from their neighbours, and would
    /// otherwise use them to fit noise.
    /// </summary>
    public static void BridgeGaps(FitState state)
    {
        FitModel model = state.Model;
        for (int job = 0; model.HasProfile && model.Free.HasFlag(Unknowns.Tellurics) && job < model.Pieces.Length * model.Scene.Nights.Length; job++)
        {
            (int p, int night) = Math.DivRem(job, model.Scene.Nights.Length);
            bool[] seen = model.Pieces[p].Data.Seen(model.Scene.ExposuresOf(night));
            for (int k = 0; k < model.Components.Length; k++)
            {
                int start = model.Tellurics(p, night, k).Start.Value;
                double[] tau = [.. seen.Select((known, i) => known ? state.Values[start + i] : double.NaN)];
                foreach (int i in NodeSampling.Bridge(tau) ? Enumerable.Range(0, tau.Length).Where(i => !seen[i]) : [])
                {
                    (state.Values[start + i], state.Centre[start + i], state.Precision[start + i]) = (tau[i], tau[i], GapPrecision);
                }
            }
        }
    }

    /// <summary>
    /// Centres the prior of fitted strengths on their first estimate, which fixes their size. Left free, strength × spectrum would wander off
    /// to fit noise in a night whose air hardly changes.
    /// </summary>
    public static void AnchorStrengths(FitState state)
    {
        FitModel model = state.Model;
        foreach (int t in model.TermsOf(Unknowns.ExposureTerms).Where(t => model.Terms[t] is StrengthTerm))
        {
            foreach ((int first, int count) in model.Scene.Nights)
            {
                int start = model.Term(0, t).Start.Value + first;
                Span<double> values = state.Values.AsSpan(start, count);
                values.CopyTo(state.Centre.AsSpan(start));
                state.Precision.AsSpan(start, count).Fill(AnchorPrecision * count / (Kernels.Dot(values, values) + 1e-12));
            }
        }
    }

    /// <summary>A component's fitted strengths as fractions of the main τ in that component's lines. The fit fixes only strength × spectrum.</summary>
    public static double[] Fractional(FitState state, StrengthTerm term)
    {
        FitModel model = state.Model;
        double[] strengths = state.Values[model.Term(0, Array.IndexOf(model.Terms, term))];
        for (int night = 0; night < model.Scene.Nights.Length; night++)
        {
            (double cross, double square) = (0, 0);
            for (int p = 0; p < model.Pieces.Length; p++)
            {
                foreach ((double main, double own) in TelluricContinuum.Lines(state, p, night).Zip(state.Values[model.Tellurics(p, night, term.Component)]))
                {
                    double weight = Math.Exp(-2 * Math.Abs(main));
                    (cross, square) = (cross + (weight * own * main), square + (weight * own * own));
                }
            }

            foreach (int j in model.Scene.ExposuresOf(night))
            {
                strengths[j] *= model.Pieces.All(piece => piece.Data.Information[j] == 0) ? double.NaN : Math.Abs(cross) > 0.1 * square ? square / cross : 1;
            }
        }

        return strengths;
    }
}
