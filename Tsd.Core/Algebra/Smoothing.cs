using System.Numerics.Tensors;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>Running means.</summary>
internal static class Smoothing
{
    /// <summary>The mean of the finite values under a Gaussian whose σ is given in samples. NaN stays NaN.</summary>
    public static double[] Gaussian(double[] values, double sigma)
    {
        int n = values.Length, reach = Math.Min(n - 1, (int)(4 * sigma) + 1);
        double[] known = Array.ConvertAll(values, value => double.IsFinite(value) ? 1.0 : 0), clean = new double[n], sum = new double[n], total = new double[n];
        Masking.Apply(values, known, clean);
        for (int k = -reach; k <= reach; k++)
        {
            double weight = Math.Exp(-0.5 * k * k / (sigma * sigma));
            Kernels.AddScaled(clean.AsSpan(Math.Max(0, k)), weight, sum.AsSpan(Math.Max(0, -k), n - Math.Abs(k)));
            Kernels.AddScaled(known.AsSpan(Math.Max(0, k)), weight, total.AsSpan(Math.Max(0, -k), n - Math.Abs(k)));
        }

        TensorPrimitives.Multiply<double>(sum, known, sum);
        TensorPrimitives.Multiply<double>(total, known, total);
        TensorPrimitives.Divide<double>(sum, total, sum);
        return sum;
    }
}
