using System.Numerics.Tensors;

namespace Tsd.Simulation;

/// <summary>One night of one segment while SYSREM works on it, as [exposure, pixel].</summary>
internal sealed class NightResiduals((double[] Values, double[] Weights) data, int pixels)
{
    private const int MostIterations = 200;
    private const double Tolerance = 1e-6;

    private readonly double[] weights = data.Weights;
    private readonly int rows = data.Values.Length / pixels;
    private int modes;

    public double[] Values { get; } = data.Values;

    /// <summary>Removes the product a(exposure)·c(pixel) that lowers χ² most, found by fitting a and c in turn.</summary>
    public void RemoveMode()
    {
        double[] weighted = new double[Values.Length], c = new double[pixels], scratch = new double[pixels];
        TensorPrimitives.Multiply<double>(Values, weights, weighted);

        // A start with both a trend and a curve, as the airmass has.
        double[] a = [.. Enumerable.Range(0, rows).Select(j => Math.Exp(3.0 * j / rows))];
        double gain = 0;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            Array.Clear(c);
            Array.Clear(scratch);
            for (int j = 0; j < rows; j++)
            {
                TensorPrimitives.MultiplyAdd(Row(weighted, j), a[j], c, c);
                TensorPrimitives.MultiplyAdd(Row(weights, j), a[j] * a[j], scratch, scratch);
            }

            for (int p = 0; p < pixels; p++)
            {
                c[p] = scratch[p] > 0 ? c[p] / scratch[p] : 0;
                scratch[p] = c[p] * c[p];
            }

            double previous = gain;
            gain = 0;
            for (int j = 0; j < rows; j++)
            {
                double projection = TensorPrimitives.Dot<double>(Row(weighted, j), c), norm = TensorPrimitives.Dot<double>(Row(weights, j), scratch);
                a[j] = norm > 0 ? projection / norm : 0;
                gain += a[j] * projection;
            }

            if (gain - previous <= Tolerance * gain)
            {
                break;
            }
        }

        for (int j = 0; j < rows; j++)
        {
            TensorPrimitives.MultiplyAdd<double>(c, -a[j], Row(Values, j), Row(Values, j));
        }

        modes++;
    }

    /// <summary>The weights, lowered for pixels whose residuals scatter more than their σ allow, and 0 where no freedom is left.</summary>
    public double[] FinalWeights()
    {
        double[] result = new double[weights.Length];
        for (int p = 0; p < pixels; p++)
        {
            double chiSquare = 0, freedom = -1 - modes;
            for (int i = p; i < Values.Length; i += pixels)
            {
                chiSquare += weights[i] * Values[i] * Values[i];
                freedom += weights[i] > 0 ? 1 : 0;
            }

            // χ² must be three of its own σ too high, or chance and the planet itself would be penalised.
            double factor = freedom <= 0 ? 0 : chiSquare > freedom + (3 * Math.Sqrt(2 * freedom)) ? freedom / chiSquare : 1;
            for (int i = p; i < Values.Length; i += pixels)
            {
                result[i] = factor * weights[i];
            }
        }

        return result;
    }

    private Span<double> Row(double[] values, int j) => values.AsSpan(j * pixels, pixels);
}
