using System.Numerics.Tensors;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>
/// One piece's fitted values in the reported gauge: τ's continuum is 0, and F holds the mean of the exposures' continua. The model does not
/// change, since the scale takes over what the spectra give up.
/// </summary>
/// <param name="StarFactor">The factor on F at each pixel.</param>
/// <param name="OpticalDepth">τ, [night of the cube][pixel].</param>
/// <param name="Terms">Each exposure term's values in their reported unit, by name.</param>
internal sealed record GaugedValues(double[] StarFactor, double[][] OpticalDepth, Dictionary<string, double[]> Terms)
{
    /// <summary>ln of each exposure's scale.</summary>
    public double[] LogScale => Terms.GetValueOrDefault("scale") ?? Terms["continuum_0"];

    public static GaugedValues[] Of(FitState state, Workers workers)
    {
        FitModel model = state.Model;
        int[] all = [.. Enumerable.Range(0, model.Pieces.Length)];
        bool free = (model.Held & (Unknowns.Scale | Unknowns.Tellurics)) == 0;
        double[][] Levels(int[] pieces, int degree, Workers threads) => threads.Map(model.Scene.Nights.Length, night => free ? TelluricContinuum.Fit(state, pieces, night, degree) : []);
        double[][]? common = model.Choice.SharesScale ? Levels(all, 0, workers) : null;
        return workers.Map(all.Length, p => Of(state, p, common ?? Levels([p], model.Choice.ContinuumDegree!.Value, workers.Single)));
    }

    private static GaugedValues Of(FitState state, int p, double[][] levels)
    {
        (FitModel model, PieceModel piece) = (state.Model, state.Model.Pieces[p]);
        double[][] tau = [.. levels.Select((_, night) => state.Values[model.Tellurics(p, night, 0)])];
        double[] logFactor = new double[piece.Pixels];
        Dictionary<string, double[]> terms = [];
        foreach ((int t, ExposureTerm term) in model.Terms.Index())
        {
            double[] values = terms[term.Name] = state.Values[model.Term(p, t)];
            if (term is OffsetTerm offset)
            {
                TensorPrimitives.Multiply(values, model.OffsetUnit(offset, p), values);
            }

            if (term is not ContinuumTerm { Degree: int degree })
            {
                continue;
            }

            for (int night = 0; night < tau.Length && degree < levels[night].Length; night++)
            {
                Kernels.AddScaled(piece.Legendre[degree], -levels[night][degree], tau[night]);
                foreach (int j in model.Scene.ExposuresOf(night))
                {
                    values[j] -= model.Components[0].Path[j] * levels[night][degree];
                }
            }

            if (!term.Shared && !model.Held.HasFlag(Unknowns.Star))
            {
                double mean = values.Where((_, j) => piece.Data.Information[j] > 0).DefaultIfEmpty(0).Average();
                TensorPrimitives.Subtract(values, mean, values);
                Kernels.AddScaled(piece.Legendre[degree], mean, logFactor);
            }
        }

        return new GaugedValues(Array.ConvertAll(logFactor, Math.Exp), model.Scene.PoolsNights ? Unpool(state, p, tau[0]) : tau, terms);
    }

    // Each night's own τ is the shared one and that night's share of the components with a fitted strength.
    private static double[][] Unpool(FitState state, int p, double[] shared)
    {
        FitModel model = state.Model;
        return Array.ConvertAll(model.Scene.CubeNights, night =>
        {
            double[] tau = [.. shared];
            foreach ((int t, ExposureTerm term) in model.Terms.Index())
            {
                if (term is StrengthTerm { Component: int k })
                {
                    double strength = state.Values[model.Term(p, t)].Skip(night.First).Take(night.Count).Average();
                    Kernels.AddScaled(state.Values.AsSpan(model.Tellurics(p, 0, k)), strength, tau);
                }
            }

            return tau;
        });
    }
}
