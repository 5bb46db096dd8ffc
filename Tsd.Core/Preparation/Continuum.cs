using System.Numerics.Tensors;

namespace Tsd.Preparation;

/// <summary>Homogeneous normalisation: each exposure is matched to the mean spectrum by a polynomial, and all are divided by one upper envelope.</summary>
internal static class Continuum
{
    private const int EnvelopeDegree = 4, EnvelopeBins = 32, Passes = 4;

    // Shorter rows get a lower degree, or the polynomial would follow single lines.
    private const int PixelsPerDegree = 128;

    public static int DegreeFor(int pixels, int wanted) => Math.Min(wanted, pixels / PixelsPerDegree);

    /// <summary>A smooth, positive curve along the top of a spectrum; null where it has no light.</summary>
    public static double[]? Envelope(ReadOnlySpan<double> flux)
    {
        int bins = Math.Clamp(flux.Length / 16, 1, EnvelopeBins);
        double[] x = new double[bins], tops = new double[bins];
        for (int b = 0; b < bins; b++)
        {
            int first = b * flux.Length / bins, end = (b + 1) * flux.Length / bins;
            (x[b], tops[b]) = (Legendre.Abscissa((first + end - 1) / 2.0, flux.Length), RowStatistics.Quantile(flux[first..end], 0.85));
        }

        double typical = RowStatistics.Quantile(tops, 0.75);
        if (!(typical > 0))
        {
            return null;
        }

        // Bins below the curve lie in a band or a broad line, and bins without data are given the typical level: both count for little.
        double[] logs = [.. tops.Select(top => double.IsNaN(top) ? 0 : Math.Log(Math.Max(top / typical, 0.05)))], curve = new double[bins], weights = new double[bins];
        double[][] basis = Legendre.Basis(DegreeFor(flux.Length, EnvelopeDegree), x);
        double[] coefficients = [];
        for (int pass = 0; pass < 2 * Passes; pass++)
        {
            for (int b = 0; b < bins; b++)
            {
                double below = pass == 0 ? 0 : Math.Max(0, curve[b] - logs[b]) / 0.02;
                weights[b] = double.IsNaN(tops[b]) ? 1e-3 : Math.Max(1e-3, 1 / (1 + (below * below)));
            }

            coefficients = new Regression(basis, logs, weights).Solve();
            Legendre.Sum(basis, coefficients, curve);
        }

        double[] envelope = new double[flux.Length];
        Legendre.Sum(Legendre.Basis(basis.Length - 1, flux.Length), coefficients, envelope);
        TensorPrimitives.Exp(envelope, envelope);
        TensorPrimitives.Multiply(envelope, typical, envelope);
        return envelope;
    }

    /// <summary>What to divide each of some rows on one grid by. Every value is positive.</summary>
    public static double[][] Fit(IReadOnlyList<Row> rows, int degree)
    {
        int n = rows[0].Flux.Length;
        double[][] basis = Legendre.Basis(DegreeFor(n, degree), n), columns = [.. basis.Select(_ => new double[n])];
        double[] levels = [.. rows.Select(row => RowStatistics.Quantile(row.Flux, 0.9) is > 0 and var level ? level : 1)];
        double[][] curves = [.. levels.Select(level => Enumerable.Repeat(level, n).ToArray())];
        double[] shares = [.. rows.Select((row, j) => Math.Pow(levels[j] / RowStatistics.Median(row.Sigma), 2))];
        double[] mean = [], values = new double[n], weights = new double[n];
        for (int pass = 0; pass < Passes; pass++)
        {
            (mean, double[] excess) = Moments(rows, curves, shares);
            for (int k = 0; k < basis.Length; k++)
            {
                for (int i = 0; i < n; i++)
                {
                    columns[k][i] = double.IsNaN(mean[i]) ? 0 : basis[k][i] * mean[i];
                }
            }

            for (int j = 0; j < rows.Count; j++)
            {
                // Where exposures differ by more than their noise there are lines that move or deepen, the planet's among them.
                for (int i = 0; i < n; i++)
                {
                    double sigma = rows[j].Sigma[i] / levels[j], scale = curves[j][i] / levels[j];
                    (values[i], weights[i]) = double.IsNaN(rows[j].Flux[i]) ? (0, 0) : (rows[j].Flux[i] / levels[j], 1 / ((sigma * sigma) + (excess[i] * scale * scale)));
                }

                Legendre.Sum(basis, new Regression(columns, values, weights).Solve(), curves[j]);
                if (!(TensorPrimitives.Min<double>(curves[j]) > 0.05 * TensorPrimitives.Max<double>(curves[j])))
                {
                    Array.Fill(curves[j], new Regression(columns.AsSpan(0, 1), values, weights).Solve()[0] is > 0 and var constant ? constant : 1);
                }

                TensorPrimitives.Multiply(curves[j], levels[j], curves[j]);
            }
        }

        if (Envelope(mean) is { } envelope)
        {
            Array.ForEach(curves, curve => TensorPrimitives.Multiply(curve, envelope, curve));
        }

        return curves;
    }

    // The mean normalised spectrum, and the variance between exposures that noise does not explain.
    private static (double[] Mean, double[] Excess) Moments(IReadOnlyList<Row> rows, double[][] curves, double[] shares)
    {
        int n = curves[0].Length;
        double[] total = new double[n], mean = new double[n], square = new double[n], excess = new double[n];
        for (int j = 0; j < rows.Count; j++)
        {
            double[] flux = rows[j].Flux, sigma = rows[j].Sigma, curve = curves[j];
            for (int i = 0; i < n; i++)
            {
                if (!double.IsNaN(flux[i]))
                {
                    double inverse = 1 / curve[i], value = flux[i] * inverse, noise = sigma[i] * inverse;
                    total[i] += shares[j];
                    mean[i] += shares[j] * value;
                    square[i] += shares[j] * ((value * value) - (noise * noise));
                }
            }
        }

        for (int i = 0; i < n; i++)
        {
            mean[i] /= total[i];
            square[i] = total[i] > 0 ? (square[i] / total[i]) - (mean[i] * mean[i]) : 0;
        }

        RowStatistics.Smooth(square, 2, excess);
        TensorPrimitives.Max(excess, 0, excess);
        return (mean, excess);
    }
}
