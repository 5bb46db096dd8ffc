namespace Tsd;

/// <summary>Order statistics on spans, which they reorder. The values must not be NaN.</summary>
internal static class Order
{
    /// <summary>A normal distribution's σ over its median absolute deviation.</summary>
    public const double SigmaPerMedianDeviation = 1.4826;

    /// <summary>The upper median; NaN for no values.</summary>
    public static double Median(Span<double> values) => Quantile(values, 0.5);

    /// <summary>The value that has the given share of the others below it, by Hoare's selection; NaN for no values.</summary>
    public static double Quantile(Span<double> values, double share)
    {
        if (values.IsEmpty)
        {
            return double.NaN;
        }

        int rank = Math.Min(values.Length - 1, (int)(share * values.Length));
        for (int low = 0, high = values.Length - 1; low < high;)
        {
            double pivot = values[rank];
            int i = low, j = high;
            while (i <= j)
            {
                for (; values[i] < pivot; i++)
                {
                }

                for (; values[j] > pivot; j--)
                {
                }

                if (i <= j)
                {
                    (values[i], values[j]) = (values[j], values[i]);
                    (i, j) = (i + 1, j - 1);
                }
            }

            (low, high) = (j < rank ? i : low, rank < i ? j : high);
        }

        return values[rank];
    }
}
