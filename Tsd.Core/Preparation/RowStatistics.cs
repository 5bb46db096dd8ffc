using MathNet.Numerics.Statistics;

namespace Tsd.Preparation;

/// <summary>Robust summaries and filters of a row of pixels.</summary>
internal static class RowStatistics
{
    /// <summary>The standard deviation of a normal distribution over its median absolute deviation.</summary>
    public const double SigmaPerDeviation = 1.4826;

    /// <summary>A quantile of the finite values; NaN where there are none.</summary>
    public static double Quantile(ReadOnlySpan<double> values, double fraction)
    {
        var finite = new List<double>(values.Length);
        foreach (double value in values)
        {
            if (double.IsFinite(value))
            {
                finite.Add(value);
            }
        }

        return ArrayStatistics.QuantileInplace([.. finite], fraction);
    }

    public static double Median(ReadOnlySpan<double> values) => Quantile(values, 0.5);

    /// <summary>The mean over ±<paramref name="reach"/> pixels, or as many of them as there are. The two spans must not overlap.</summary>
    public static void Smooth(ReadOnlySpan<double> values, int reach, Span<double> destination)
    {
        double sum = 0;
        for (int i = -reach, count = 0; i < values.Length; i++)
        {
            if (i + reach < values.Length)
            {
                (sum, count) = (sum + values[i + reach], count + 1);
            }

            if (i > reach)
            {
                (sum, count) = (sum - values[i - reach - 1], count - 1);
            }

            if (i >= 0)
            {
                destination[i] = sum / count;
            }
        }
    }

    /// <summary>The derivative per pixel, to fourth order; 0 in the two pixels at each end.</summary>
    public static void Slope(ReadOnlySpan<double> values, Span<double> destination)
    {
        destination.Clear();
        for (int i = 2; i < values.Length - 2; i++)
        {
            destination[i] = ((8 * (values[i + 1] - values[i - 1])) - (values[i + 2] - values[i - 2])) * (1.0 / 12);
        }
    }

    /// <summary>The noise of one pixel, from fourth differences, in which resolved lines nearly vanish. NaN for a row that is too short.</summary>
    public static double Noise(ReadOnlySpan<double> values)
    {
        double[] differences = new double[Math.Max(0, values.Length - 4)];
        for (int i = 0; i < differences.Length; i++)
        {
            differences[i] = Math.Abs(values[i] + values[i + 4] - (4 * (values[i + 1] + values[i + 3])) + (6 * values[i + 2]));
        }

        return SigmaPerDeviation * Median(differences) / Math.Sqrt(70);
    }
}
