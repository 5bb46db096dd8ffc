namespace Tsd.Interpolation;

/// <summary>Interpolation with any <see cref="IResampler"/>. Past the ends, the outermost coefficient repeats.</summary>
public static class Resampling
{
    /// <summary>Finds the coefficients of the function that passes through the given values at the nodes. A NaN spreads to all of them.</summary>
    /// <param name="resampler">The resampler.</param>
    /// <param name="values">The value at each node.</param>
    /// <param name="coefficients">One coefficient for each node. It may be <paramref name="values"/> itself.</param>
    public static void Fit(this IResampler resampler, ReadOnlySpan<double> values, Span<double> coefficients)
    {
        ArgumentNullException.ThrowIfNull(resampler);
        int n = values.Length, taps = resampler.Taps, half = taps / 2, width = taps + 1;
        Span<double> stencil = stackalloc double[taps];
        resampler.Stencil([0.0], stencil);
        values.CopyTo(coefficients);

        // Row i holds columns i − half to i + half. The central weight dominates, so elimination needs no pivoting.
        double[] band = new double[n * width];
        ref double At(int row, int column) => ref band[(row * width) + column - row + half];
        for (int i = 0; i < n; i++)
        {
            for (int k = 0; k < taps; k++)
            {
                At(i, Math.Clamp(i + 1 - half + k, 0, n - 1)) += stencil[k];
            }

            for (int pivot = Math.Max(0, i - half); pivot < i; pivot++)
            {
                double factor = At(i, pivot) / At(pivot, pivot);
                for (int column = pivot + 1; column <= Math.Min(n - 1, pivot + half); column++)
                {
                    At(i, column) -= factor * At(pivot, column);
                }

                coefficients[i] -= factor * coefficients[pivot];
            }
        }

        for (int i = n - 1; i >= 0; i--)
        {
            for (int column = i + 1; column <= Math.Min(n - 1, i + half); column++)
            {
                coefficients[i] -= At(i, column) * coefficients[column];
            }

            coefficients[i] /= At(i, i);
        }
    }

    /// <summary>Reads a function at any positions. It does not extrapolate: a position outside the nodes, or NaN, gives NaN.</summary>
    /// <param name="resampler">The resampler.</param>
    /// <param name="coefficients">The function's coefficients.</param>
    /// <param name="positions">Positions in nodes, 0 at the first.</param>
    /// <param name="destination">One value for each position.</param>
    public static void Evaluate(this IResampler resampler, ReadOnlySpan<double> coefficients, ReadOnlySpan<double> positions, Span<double> destination)
    {
        ArgumentNullException.ThrowIfNull(resampler);
        int n = positions.Length, taps = resampler.Taps, last = coefficients.Length - 1;
        double[] fractions = new double[n], weights = new double[taps * n];
        for (int i = 0; i < n; i++)
        {
            fractions[i] = double.IsFinite(positions[i]) ? positions[i] - Math.Floor(positions[i]) : 0;
        }

        resampler.Stencil(fractions, weights);
        for (int i = 0; i < n; i++)
        {
            if (!(positions[i] >= 0 && positions[i] <= last))
            {
                destination[i] = double.NaN;
                continue;
            }

            int first = (int)positions[i] + 1 - (taps / 2);
            double sum = 0;
            for (int k = 0; k < taps; k++)
            {
                sum += weights[(k * n) + i] * coefficients[Math.Clamp(first + k, 0, last)];
            }

            destination[i] = sum;
        }
    }
}
