using System.Numerics.Tensors;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>A reported spectrum as a linear function of one piece's unknowns, with the variance that is summed up for it.</summary>
/// <param name="read">Writes the spectrum's change for a change of the unknowns.</param>
/// <param name="variance">The variance with the exposure terms held.</param>
/// <param name="gauges">Shapes that a convention fixes, and which so carry no error.</param>
internal sealed class Readout(Action<double[], double[]> read, double[] variance, double[][] gauges)
{
    private readonly List<(double[] Shape, double[] Weighted)> basis = Orthonormal(gauges, variance);
    private readonly double[] change = new double[variance.Length];

    /// <summary>Adds sign · (the change along a direction)² to the variance.</summary>
    public void Add(double[] direction, double sign)
    {
        Array.Clear(change);
        read(direction, change);
        Remove(basis, change);
        TensorPrimitives.Multiply<double>(change, change, change);
        Kernels.AddScaled(change, sign, variance);
    }

    public double[] Variance => variance;

    private static void Remove(List<(double[] Shape, double[] Weighted)> basis, double[] values) =>
        basis.ForEach(known => Kernels.AddScaled(known.Shape, -Kernels.Dot(known.Weighted, values), values));

    private static List<(double[] Shape, double[] Weighted)> Orthonormal(double[][] shapes, double[] variance)
    {
        List<(double[] Shape, double[] Weighted)> basis = [];
        foreach (double[] shape in shapes.Select(shape => shape.ToArray()))
        {
            Remove(basis, shape);
            double[] weighted = [.. shape.Zip(variance, (value, spread) => spread > 0 ? value / spread : 0)];
            TensorPrimitives.Divide(weighted, Math.Max(Kernels.Dot(weighted, shape), double.Epsilon), weighted);
            basis.Add((shape, weighted));
        }

        return basis;
    }
}
