using System.Numerics.Tensors;

namespace Tsd.Preparation;

/// <summary>Legendre polynomials along a row of pixels, which runs from −1 to 1.</summary>
internal static class Legendre
{
    public static double Abscissa(double pixel, int count) => count > 1 ? (2 * pixel / (count - 1)) - 1 : 0;

    /// <summary>The polynomials up to a degree, [degree][pixel].</summary>
    public static double[][] Basis(int degree, int count) => Basis(degree, [.. Enumerable.Range(0, count).Select(i => Abscissa(i, count))]);

    public static double[][] Basis(int degree, double[] x)
    {
        double[][] basis = new double[degree + 1][];
        for (int k = 0; k <= degree; k++)
        {
            basis[k] = new double[x.Length];
            for (int i = 0; i < x.Length; i++)
            {
                basis[k][i] = k == 0 ? 1 : k == 1 ? x[i] : ((((2 * k) - 1) * x[i] * basis[k - 1][i]) - ((k - 1) * basis[k - 2][i])) / k;
            }
        }

        return basis;
    }

    public static void Sum(double[][] basis, ReadOnlySpan<double> coefficients, Span<double> destination)
    {
        destination.Clear();
        for (int k = 0; k < coefficients.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(basis[k], coefficients[k], destination, destination);
        }
    }
}
