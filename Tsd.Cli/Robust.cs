using MathNet.Numerics.Statistics;

namespace Tsd.Cli;

/// <summary>Statistics that pass over what is not finite, and give NaN where nothing is left.</summary>
internal static class Robust
{
    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    public static double Quantile(IEnumerable<double> values, double fraction) => ArrayStatistics.QuantileInplace(values.Where(double.IsFinite).ToArray(), fraction);
}
