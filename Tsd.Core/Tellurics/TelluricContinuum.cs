using MathNet.Numerics.LinearAlgebra;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>Finds the level of τ between its lines. The data leave it open, since the scale can take over any smooth part of τ.</summary>
internal static class TelluricContinuum
{
    private const int Bin = 4, Rounds = 25;

    /// <summary>The Legendre coefficients of the lower envelope that the given pieces' main τ have in common in one night.</summary>
    public static double[] Fit(FitState state, int[] pieces, int night, int degree)
    {
        (double Tau, int Piece, int Pixel)[] bins = [.. pieces.SelectMany(p => Bins(state, p, night))];
        double[] tau = Array.ConvertAll(bins, bin => bin.Tau), coefficients = new double[degree + 1];
        if (bins.Length == 0)
        {
            return coefficients;
        }

        // Lines only add to τ, so a low quantile follows the continuum. It lies about one σ of the noise too low.
        double noise = pieces.Min(p => Noise(state.Values.AsSpan(state.Model.Tellurics(p, night, 0)), 1)) / Math.Sqrt(Bin), quantile = 0.01 + (0.02 * degree);
        coefficients[0] = Order.Quantile([.. tau], quantile);
        if (degree > 0 && bins.Length >= 16 * degree)
        {
            double[][] basis = [.. Enumerable.Range(0, degree + 1).Select(d => Array.ConvertAll(bins, bin => state.Model.Pieces[bin.Piece].Legendre[d][bin.Pixel]))];
            coefficients = QuantileRegression(basis, tau, quantile, (noise / 2) + 1e-6);
        }

        coefficients[0] += noise;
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

    /// <summary>The noise of a spectrum, from the smaller half of its second differences over a lag, which lines leave alone.</summary>
    public static double Noise(ReadOnlySpan<double> values, int lag)
    {
        double[] sizes = new double[values.Length - (2 * lag)];
        for (int i = 0; i < sizes.Length; i++)
        {
            sizes[i] = Math.Abs(values[i] - (2 * values[i + lag]) + values[i + (2 * lag)]);
        }

        return Order.SigmaPerMedianDeviation / Math.Sqrt(6) * Order.Median(sizes);
    }

    // By reweighted least squares. The loss is convex, so the curve cannot sink under a band of lines.
    private static double[] QuantileRegression(double[][] basis, double[] values, double quantile, double smallest)
    {
        double[] weights = Array.ConvertAll(values, _ => 1.0), coefficients = [];
        for (int round = 0; round < Rounds; round++)
        {
            double[][] weighted = Array.ConvertAll(basis, row => row.Zip(weights, (value, weight) => value * weight).ToArray());
            double ridge = 1e-9 * weights.Sum();
            coefficients = Matrix<double>.Build.Dense(basis.Length, basis.Length, (k, l) => Kernels.Dot(weighted[k], basis[l]) + (k == l ? ridge : 0))
                .Solve(Vector<double>.Build.Dense(basis.Length, k => Kernels.Dot(weighted[k], values))).ToArray();
            double[] heights = [.. values];
            for (int k = 0; k < basis.Length; k++)
            {
                Kernels.AddScaled(basis[k], -coefficients[k], heights);
            }

            weights = Array.ConvertAll(heights, height => (height > 0 ? quantile : 1 - quantile) / Math.Max(Math.Abs(height), smallest));
        }

        return coefficients;
    }

    private static IEnumerable<(double Tau, int Piece, int Pixel)> Bins(FitState state, int piece, int night)
    {
        bool[] seen = state.Model.Pieces[piece].Data.Seen(state.Model.Scene.ExposuresOf(night));
        int start = state.Model.Tellurics(piece, night, 0).Start.Value;
        return Enumerable.Range(0, seen.Length / Bin).Where(b => !seen.AsSpan(b * Bin, Bin).Contains(false))
            .Select(b => (new ArraySegment<double>(state.Values, start + (b * Bin), Bin).Average(), piece, (b * Bin) + (Bin / 2)));
    }
}
