using System.Numerics.Tensors;

namespace Tsd;

/// <summary>What keeps a Gauss-Newton step safe where the model is far from linear: its damping, and how it is applied.</summary>
internal static class StepControl
{
    /// <summary>The damping, relative to the diagonal, that is always there against rounding.</summary>
    public const double Floor = 1e-13;

    // No step changes ln F or τ by more than this.
    private const double LongestMove = 2;

    /// <summary>Writes Levenberg and Marquardt's damping, and for ln F and τ an estimate of the curvature that Gauss-Newton leaves out.</summary>
    public static void Damp(NormalSystem system, double[] priorPull, double strength)
    {
        FitModel model = system.Model;
        TensorPrimitives.Multiply(system.Curvature, Floor + strength, system.Damping);
        for (int p = 0; p < model.Pieces.Length; p++)
        {
            if (model.Scene.Disk is null && system.Active.HasFlag(Unknowns.Star))
            {
                DampExponent(system, priorPull, model.Star(p), 1);
            }

            for (int night = 0; system.Active.HasFlag(Unknowns.Tellurics) && night < model.Scene.Nights.Length; night++)
            {
                DampExponent(system, priorPull, model.Tellurics(p, night, 0), model.Scene.ExposuresOf(night).Average(j => Math.Abs(model.Components[0].Path[j])));
            }
        }
    }

    /// <summary>Writes values + length · step, which may replace the values. A value that does not move stays exactly as it is.</summary>
    public static void Advance(FitModel model, double[] values, double[] step, double length, double[] destination)
    {
        for (int p = 0; p < model.Pieces.Length; p++)
        {
            Move(model.Planet(p), double.PositiveInfinity, double.PositiveInfinity);
            Move(model.Tellurics(p), LongestMove, double.PositiveInfinity);
            if (model.Scene.Disk is null)
            {
                Move(model.Star(p), LongestMove, double.PositiveInfinity);
            }
            else
            {
                AdvanceLocalSpectrum(model.Pieces[p], values.AsSpan(model.Star(p)), step.AsSpan(model.Star(p)), length, destination.AsSpan(model.Star(p)));
            }

            for (int t = 0; t < model.Terms.Length; t++)
            {
                if (p == 0 || !model.Terms[t].Shared)
                {
                    Move(model.Term(p, t), LongestMove, model.Terms[t].Limit(model.Pieces[p]));
                }
            }
        }

        void Move(Range range, double longest, double limit)
        {
            for (int i = range.Start.Value; i < range.End.Value; i++)
            {
                destination[i] = double.ClampNative(values[i] + double.ClampNative(length * step[i], -longest, longest), -limit, limit);
            }
        }
    }

    // For M = exp(x), Newton's curvature differs from Gauss-Newton's by the gradient. That matters in two cases: where the data are far
    // above the model, and in a saturated core, where only the prior's pull keeps the gradient from vanishing.
    private static void DampExponent(NormalSystem system, double[] priorPull, Range range, double path)
    {
        for (int i = range.Start.Value; i < range.End.Value; i++)
        {
            double gradient = path * Math.Abs(system.DataGradient[i] - priorPull[i]);
            system.Damping[i] += (path * Math.Abs(priorPull[i])) + (gradient * gradient / (system.Curvature[i] + gradient + double.Epsilon));
        }
    }

    // Detail that rotation hides from the flux cancels only if it is added, while the flux trades against exp(−τz) as a factor. So the step is
    // added, and its effect on the flux is then made exponential.
    private static void AdvanceLocalSpectrum(PieceModel piece, ReadOnlySpan<double> values, ReadOnlySpan<double> step, double length, Span<double> destination)
    {
        double[] before = new double[values.Length], after = new double[values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            before[i] = Math.Exp(values[i]);
            after[i] = before[i] * Math.Clamp(1 + (length * step[i]), 0.2, 3);
        }

        double[] fluxBefore = piece.Broaden(before), fluxAfter = piece.Broaden(after);
        for (int i = 0; i < values.Length; i++)
        {
            double ratio = fluxAfter[i] / fluxBefore[i];
            destination[i] = values[i] + Math.Log(after[i] / before[i] / ratio) + (ratio - 1);
        }
    }
}
