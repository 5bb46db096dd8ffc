using MathNet.Numerics.LinearAlgebra.Double;
using MathNet.Numerics.Statistics;

namespace Tsd.Simulation;

/// <summary>Turns one night of one segment into relative deviations from its mean spectrum, with their inverse variances.</summary>
internal sealed class NightNormalisation
{
    private const double SigmaPerMedianDeviation = 1.4826;
    private const int ContinuumWindow = 200;

    private readonly double[] flux, weights;
    private readonly int rows, pixels;

    private NightNormalisation(Segment segment, Range night)
    {
        (int first, rows) = night.GetOffsetAndLength(segment.ExposureCount);
        pixels = segment.PixelCount;
        flux = segment.Flux.Slice(first * pixels, rows * pixels).ToArray();
        weights = new double[flux.Length];
        ReadOnlySpan<double> sigma = segment.Sigma.Span, wavelengths = segment.WavelengthsNm.Span;
        for (int j = 0; j < rows; j++)
        {
            double level = Row(flux, j).ToArray().Where(double.IsFinite).Median();
            for (int p = 0, i = j * pixels; p < pixels; p++, i++)
            {
                double error = sigma.IsEmpty ? 1 : sigma[(first * pixels) + i] / level;
                bool usable = level > 0 && double.IsFinite(flux[i]) && error > 0 && double.IsFinite(1 / (error * error)) && PlanetFrameTemplate.IsValid(wavelengths[p]);
                (flux[i], weights[i]) = usable ? (flux[i] / level, 1 / (error * error)) : (0, 0);
            }
        }
    }

    public static (double[] Values, double[] Weights) Apply(Segment segment, Range night, Sysrem settings)
    {
        var data = new NightNormalisation(segment, night);

        // Outliers bend the continua, and the continua hide outliers, so both are done twice.
        for (int round = 0; round < 2; round++)
        {
            data.Clip(settings.ClipSigma, estimateNoise: segment.Sigma.IsEmpty);
            data.DivideByContinua(settings.ContinuumDegree);
        }

        data.DivideByMean(settings.MaskBelow);
        return (data.flux, data.weights);
    }

    private Span<double> Row(double[] values, int j) => values.AsSpan(j * pixels, pixels);

    // Each datum is held against the median of its four nearest neighbours in time, which follows the changing tellurics.
    private void Clip(double limit, bool estimateNoise)
    {
        Span<double> near = stackalloc double[4];
        for (int p = 0; p < pixels; p++)
        {
            int[] column = [.. Enumerable.Range(0, rows).Select(j => (j * pixels) + p).Where(i => weights[i] > 0)];
            if (column.Length <= near.Length)
            {
                continue;
            }

            double[] deviations = new double[column.Length];
            for (int k = 0; k < column.Length; k++)
            {
                for (int m = 0, at = Math.Clamp(k - 2, 0, column.Length - 5); m < 4; m++)
                {
                    near[m] = flux[column[at + m + (at + m >= k ? 1 : 0)]];
                }

                near.Sort();
                deviations[k] = Math.Abs(flux[column[k]] - ((near[1] + near[2]) / 2)) * Math.Sqrt(weights[column[k]]);
            }

            // That median's own variance is 0.3 of a datum's.
            double scatter = SigmaPerMedianDeviation * deviations.Median(), threshold = limit * (estimateNoise ? scatter : Math.Max(scatter, 1));
            for (int k = 0; k < column.Length; k++)
            {
                weights[column[k]] *= deviations[k] > threshold || threshold == 0 ? 0 : estimateNoise ? 1.3 / (scatter * scatter) : 1;
            }
        }
    }

    private double[] MeanSpectrum()
    {
        double[] sum = new double[pixels], total = new double[pixels];
        for (int i = 0; i < flux.Length; i++)
        {
            sum[i % pixels] += weights[i] * flux[i];
            total[i % pixels] += weights[i];
        }

        return [.. sum.Zip(total, (s, t) => t > 0 ? s / t : 0)];
    }

    private void DivideByContinua(int degree)
    {
        double[] mean = MeanSpectrum();
        for (int j = 0; j < rows; j++)
        {
            Span<double> row = Row(flux, j), weight = Row(weights, j);
            double[] moments = new double[(2 * degree) + 1], target = new double[degree + 1];
            for (int p = 0; p < pixels; p++)
            {
                double term = weight[p] * mean[p];
                for (int k = 0; k < moments.Length; k++, term *= Place(p))
                {
                    moments[k] += term * mean[p];
                    if (k <= degree)
                    {
                        target[k] += term * row[p];
                    }
                }
            }

            double[] coefficients = DenseMatrix.Create(degree + 1, degree + 1, (a, b) => moments[a + b]).LU().Solve(new DenseVector(target)).ToArray();
            for (int p = 0; p < pixels; p++)
            {
                double continuum = MathNet.Numerics.Polynomial.Evaluate(Place(p), coefficients);
                (row[p], weight[p]) = continuum is > 0 and < double.PositiveInfinity ? (row[p] / continuum, weight[p] * continuum * continuum) : (0, 0);
            }
        }

        double Place(int p) => (((2.0 * p) + 1) / pixels) - 1;
    }

    private void DivideByMean(double maskBelow)
    {
        double[] mean = MeanSpectrum(), tops = [.. mean.Chunk(ContinuumWindow).Select(window => window.Percentile(90))];
        for (int p = 0; p < pixels; p++)
        {
            int window = p / ContinuumWindow;
            double continuum = Math.Max(tops[window], Math.Max(tops[Math.Max(window - 1, 0)], tops[Math.Min(window + 1, tops.Length - 1)]));
            bool clear = mean[p] > 0 && mean[p] >= maskBelow * continuum;
            for (int i = p; i < flux.Length; i += pixels)
            {
                (flux[i], weights[i]) = clear && weights[i] > 0 ? ((flux[i] / mean[p]) - 1, weights[i] * mean[p] * mean[p]) : (0, 0);
            }
        }
    }
}
