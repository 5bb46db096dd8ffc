using MathNet.Numerics.LinearAlgebra;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>Finds the level of τ between its lines. The data leave it open, since the scale can take over any smooth part of τ.</summary>
internal static class TelluricContinuum
{
    private const int Bin = 8;

    /// <summary>The Legendre coefficients of the lower envelope that the given pieces' main τ have in common in one night.</summary>
    public static double[] Fit(FitState state, IEnumerable<int> pieces, int night, int degree)
    {
        (double Tau, double[] Basis)[] bins = [.. pieces.SelectMany(p => Bins(state, p, night, degree))];
        double[] coefficients = new double[degree + 1];
        if (bins.Length < 8 * (degree + 1))
        {
            coefficients[0] = bins.Length == 0 ? 0 : bins.Min(bin => bin.Tau);
            return coefficients;
        }

        // Lines only add to τ. Dropping what lies well above the fit lets it sink to the lowest level that has no more than noise on it.
        double noise = Order.Quantile([.. bins.Zip(bins.Skip(1), (a, b) => Math.Abs(a.Tau - b.Tau))], 0.25) / 0.45;
        double[] heights = Array.ConvertAll(bins, bin => bin.Tau);
        double limit = Order.Median([.. heights]);
        for (int round = 0; round < 12; round++)
        {
            Matrix<double> normal = Matrix<double>.Build.Dense(degree + 1, degree + 1);
            Vector<double> right = Vector<double>.Build.Dense(degree + 1);
            foreach ((int b, (double tau, double[] basis)) in bins.Index())
            {
                // The little weight that dropped bins keep holds the polynomial across a band of lines.
                double weight = heights[b] <= limit ? 1 : 1e-2 * Math.Pow(noise / (noise + heights[b] - limit), 2);
                for (int k = 0; k <= degree; k++)
                {
                    right[k] += weight * tau * basis[k];
                    for (int l = 0; l <= degree; l++)
                    {
                        normal[k, l] += (weight * basis[k] * basis[l]) + (k == l && k > 0 ? 1e-3 * weight : 0);
                    }
                }
            }

            coefficients = normal.Cholesky().Solve(right).ToArray();
            heights = Array.ConvertAll(bins, bin => bin.Tau - Kernels.Dot(coefficients, bin.Basis));
            limit = Math.Max(1.5 * noise, Order.Quantile([.. heights], 0.1));
        }

        return coefficients;
    }

    /// <summary>The main τ of one piece and night above its own continuum, and 0 where there are no data.</summary>
    public static double[] Lines(FitState state, int piece, int night)
    {
        PieceModel model = state.Model.Pieces[piece];
        double[] tau = state.Values[state.Model.Tellurics(piece, night, 0)];
        foreach ((int degree, double coefficient) in Fit(state, [piece], night, state.Model.Choice.ContinuumDegree ?? 0).Index())
        {
            Kernels.AddScaled(model.Legendre[degree], -coefficient, tau);
        }

        return [.. tau.Zip(model.Data.Seen(model.Scene.ExposuresOf(night)), (value, seen) => seen ? value : 0)];
    }

    private static IEnumerable<(double Tau, double[] Basis)> Bins(FitState state, int index, int night, int degree)
    {
        PieceModel piece = state.Model.Pieces[index];
        bool[] seen = piece.Data.Seen(piece.Scene.ExposuresOf(night));
        int start = state.Model.Tellurics(index, night, 0).Start.Value;
        return from b in Enumerable.Range(0, piece.Pixels / Bin)
               where !seen.AsSpan(b * Bin, Bin).Contains(false)
               select (new ArraySegment<double>(state.Values, start + (b * Bin), Bin).Average(), Array.ConvertAll(piece.Legendre[..(degree + 1)], basis => basis[(b * Bin) + (Bin / 2)]));
    }
}
