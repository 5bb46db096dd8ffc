namespace Tsd.Preparation;

/// <summary>
/// Sigma clipping against the median of the exposures nearest in time. A datum goes only if no spectrum could have made it: it is sharper than a line
/// two pixels wide, or it stands well above both the others and the continuum. A line of the planet is resolved and dark, and so stays however strong it is.
/// </summary>
internal static class SpikeFinder
{
    private const int MostNeighbours = 6, FewestNeighbours = 3;

    // How far above the continuum an excess is clipped at any width. Below the continuum it may be a planet's line in the other exposures.
    private const double BroadExcess = 0.1;

    /// <summary>The exposures to compare one with: the nearest of its night, or of all nights where that has too few. Empty where there are not enough.</summary>
    public static int[] Neighbours(int exposure, int[] usable, IReadOnlyList<Exposure> exposures)
    {
        int at = Array.BinarySearch(usable, exposure);
        int[] near = [.. usable[Math.Max(0, at - MostNeighbours)..Math.Min(usable.Length, at + MostNeighbours + 1)].Where(j => j != exposure).OrderBy(j => Math.Abs(j - exposure))];
        int[] tonight = [.. near.Where(j => exposures[j].Night == exposures[exposure].Night)];
        return tonight.Length >= FewestNeighbours ? [.. tonight.Take(MostNeighbours)] : near.Length >= FewestNeighbours ? [.. near.Take(MostNeighbours)] : [];
    }

    /// <summary>The median of some normalised rows on one grid, and their robust scatter.</summary>
    public static (double[] Median, double[] Scatter) Expect(double[][] rows)
    {
        int n = rows[0].Length;
        double[] median = new double[n], scatter = new double[n];
        Span<double> buffer = stackalloc double[MostNeighbours];
        for (int i = 0; i < n; i++)
        {
            int count = 0;
            foreach (double[] row in rows)
            {
                if (!double.IsNaN(row[i]))
                {
                    buffer[count++] = row[i];
                }
            }

            if (count < FewestNeighbours)
            {
                (median[i], scatter[i]) = (double.NaN, double.NaN);
                continue;
            }

            Span<double> values = buffer[..count];
            median[i] = SmallMedian(values);
            foreach (ref double value in values)
            {
                value = Math.Abs(value - median[i]);
            }

            scatter[i] = RowStatistics.SigmaPerDeviation * SmallMedian(values);
        }

        return (median, scatter);
    }

    /// <summary>Sets the outliers of a row to NaN and counts them. All arrays are on the row's own pixels.</summary>
    public static int Clip(Row row, double[] expected, double[] scatter, double[] continuum, double threshold)
    {
        int n = row.Flux.Length, clipped = 0;
        double[] residual = new double[n], noise = new double[n], ratios = new double[n];
        for (int i = 0; i < n; i++)
        {
            (residual[i], noise[i]) = ((row.Flux[i] / continuum[i]) - expected[i], row.Sigma[i] / continuum[i]);
            ratios[i] = Math.Abs(residual[i]) / noise[i];
        }

        // Pipelines often understate their errors, and the median has noise of its own.
        double inflation = Math.Max(1, RowStatistics.SigmaPerDeviation * RowStatistics.Median(ratios));
        for (int i = 0; i < n; i++)
        {
            double size = Math.Abs(residual[i]);
            if (!(size > threshold * inflation * noise[i]))
            {
                continue;
            }

            // A line that moves, deepens or sharpens between exposures leaves residuals in proportion to its slope and curvature.
            int left = Math.Max(i - 1, 0), right = Math.Min(i + 1, n - 1);
            double change = double.MaxNumber(0, Math.Abs(expected[left] - expected[i])) + double.MaxNumber(0, Math.Abs(expected[right] - expected[i]));
            double sigma = double.Hypot(Math.Max(inflation * noise[i], scatter[i]), 0.1 * change);

            // In a line of two pixels' width, the two neighbours add up to the peak. A missing neighbour is taken to be like the other.
            double before = i > 0 ? residual[left] : double.NaN, after = i < n - 1 ? residual[right] : double.NaN;
            double sides = Math.Sign(residual[i]) * (double.IsNaN(before) ? 2 * after : double.IsNaN(after) ? 2 * before : before + after);
            bool isBright = residual[i] + Math.Min(0, expected[i] - 1) > BroadExcess + (threshold * sigma);
            if (isBright || (size > threshold * sigma && size - sides > 0.6 * threshold * sigma))
            {
                // A cosmic ray's flanks go with it.
                for (int k = left; k <= right; k++)
                {
                    if (!double.IsNaN(row.Flux[k]) && (k == i || (isBright && residual[k] > threshold * sigma)))
                    {
                        (row.Flux[k], row.Sigma[k]) = (double.NaN, double.NaN);
                        clipped++;
                    }
                }
            }
        }

        return clipped;
    }

    private static double SmallMedian(Span<double> values)
    {
        for (int i = 1; i < values.Length; i++)
        {
            for (int k = i; k > 0; k--)
            {
                (values[k - 1], values[k]) = (double.MinNative(values[k - 1], values[k]), double.MaxNative(values[k - 1], values[k]));
            }
        }

        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }
}
