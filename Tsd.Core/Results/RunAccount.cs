using static System.FormattableString;

namespace Tsd;

/// <summary>Says in words what a run did: its terms, its settings, and what went less than well.</summary>
internal sealed class RunAccount(Solution solution, SegmentResult[] segments, IReadOnlyList<string> reasons)
{
    private readonly FitModel model = solution.State.Model;
    private readonly InversionSettings settings = solution.Settings;

    public string[] Terms()
    {
        ModelTerms terms = model.Choice;
        (string Name, bool Present)[] all =
        [
            ("continuum", terms.ContinuumDegree is not null),
            .. model.Components.Skip(1).Select(component => (component.Name, true)),
            ("drift", terms.DriftDegree is not null),
            ("night shifts", terms.NightShiftDegree is not null),
            ("profile width", terms.ProfileWidth),
            ("rotation", model.Scene.Disk is not null),
            ("sides", model.Scene.Sides.Length > 1),
            ("outliers", segments.Any(segment => segment.OutlierCount > 0)),
            ("sky", segments.Any(segment => segment.SkyCount > 0)),
        ];
        return [.. all.Where(term => term.Present).Select(term => term.Name)];
    }

    public OrderedDictionary<string, string> Settings()
    {
        (ModelTerms terms, Regularizers regularizers) = (model.Choice, solution.State.Regularizers);
        (string Name, object? Value)[] all =
        [
            ("scheme", settings.Scheme),
            ("model", settings.IsAutomatic ? "auto" : "paper"),
            ("terms_chosen", reasons.Count > 0 ? string.Join("; ", reasons) : null),
            ("tellurics", terms.Tellurics),
            ("limb_darkening", model.Scene.Law),
            ("resampler", settings.Resampler),
            ("planet_regularizer", settings.PlanetRegularizer ?? (object)"by marginal likelihood"),
            ("star_regularizer", regularizers.Star),
            ("telluric_regularizer", regularizers.Tellurics),
            ("planet_mean", model.PinsMean ? Invariant($"pinned to the photometric depth, {model.Scene.Depth:G5}; it is not measured") : model.Free.HasFlag(Unknowns.Planet) ? "measured" : null),
            ("continuum_degree", terms.ContinuumDegree),
            ("drift_degree", terms.DriftDegree),
            ("night_shift_degree", terms.NightShiftDegree),
            ("outlier_threshold", settings.ClipsAt),
            ("sides", settings.Sides),
            .. settings.Solvers.OrderBy(pair => pair.Key).Select(pair => ($"{pair.Key}_solver".ToLowerInvariant(), (object?)pair.Value)),
        ];
        return new(all.Where(pair => pair.Value is not null).Select(pair => KeyValuePair.Create(pair.Name, Invariant($"{pair.Value}"))));
    }

    public void Warn((Piece Data, NoiseLevel Noise)[] pieces, Warnings warnings)
    {
        foreach (GroupSolution group in solution.Groups)
        {
            foreach (int segment in group.State.Model.Pieces.Select(piece => piece.Data.SegmentIndex))
            {
                if (group.StopReason != StopReason.Converged)
                {
                    warnings.Add(segment, group.StopReason == StopReason.StepLimit ? "The fit reached its limit of steps before it converged." : "The fit stalled before it converged.");
                }

                if (settings.FindsErrors && group.Errors is null)
                {
                    warnings.Add(segment, "The normal matrix is singular, so the errors are NaN.");
                }
            }
        }

        (Piece Data, NoiseLevel Noise)[] off = [.. pieces.Where(piece => piece.Noise.Scale != 1)];
        string Span(Func<NoiseLevel, double> value) => string.Join(" to ", ((double[])[off.Min(piece => value(piece.Noise)), off.Max(piece => value(piece.Noise))]).Select(x => Invariant($"{x:G3}")).Distinct());
        foreach ((Piece data, _) in off)
        {
            string correlated = off.Any(piece => piece.Noise.Correlation > 1) ? " and neighbouring residuals are correlated" : "";
            warnings.Add(data.SegmentIndex, $"χ² per degree of freedom is {Span(noise => noise.Reduced)}{correlated}, so σ or the model is off. The errors were multiplied by {Span(noise => noise.Scale)}.");
        }

        foreach ((Piece data, _) in pieces.Where(piece => piece.Data.OutlierCount > 0.02 * piece.Data.UsedCount))
        {
            warnings.Add(data.SegmentIndex, "More than 2 % of the data were rejected as outliers.");
        }
    }
}
