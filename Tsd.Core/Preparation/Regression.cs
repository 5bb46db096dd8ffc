using System.Buffers;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Tsd.Preparation;

/// <summary>Weighted least squares on a few long columns.</summary>
internal sealed class Regression
{
    private readonly Matrix<double> normal;
    private readonly Vector<double> right;

    /// <summary>Forms the normal equations. Every value must be finite, also where its weight is 0.</summary>
    public Regression(ReadOnlySpan<double[]> columns, ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        normal = Matrix<double>.Build.Dense(columns.Length, columns.Length);
        right = Vector<double>.Build.Dense(columns.Length);
        double[] weighted = ArrayPool<double>.Shared.Rent(values.Length);
        Span<double> product = weighted.AsSpan(0, values.Length);
        for (int k = 0; k < columns.Length; k++)
        {
            TensorPrimitives.Multiply(columns[k], weights, product);
            right[k] = TensorPrimitives.Dot(product, values);
            for (int l = 0; l <= k; l++)
            {
                normal[k, l] = normal[l, k] = TensorPrimitives.Dot<double>(product, columns[l]);
            }

            // An empty or repeated column gets a coefficient of 0 in place of a failure.
            normal[k, k] = (normal[k, k] * (1 + 1e-10)) + 1e-150;
        }

        ArrayPool<double>.Shared.Return(weighted);
    }

    /// <summary>Adds the knowledge that a coefficient is mean ± sigma.</summary>
    public void AddPrior(int column, double mean, double sigma)
    {
        normal[column, column] += 1 / (sigma * sigma);
        right[column] += mean / (sigma * sigma);
    }

    public double[] Solve() => normal.Cholesky().Solve(right).ToArray();

    /// <summary>The covariance of the first coefficients, with the others free.</summary>
    public Matrix<double> Covariance(int count) => normal.Cholesky().Solve(Matrix<double>.Build.DenseIdentity(normal.RowCount, count)).SubMatrix(0, count, 0, count);
}
