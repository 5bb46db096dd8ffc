using System.Numerics.Tensors;

namespace Tsd.Benchmarks;

/// <summary>The unit of time: one exponential for each datum of a cube, on one thread. No evaluation of the model can cost much less.</summary>
public sealed class ExpPass
{
    private readonly double[] arguments, results;

    public ExpPass(TransitCube cube)
    {
        int count = cube.Segments.Sum(segment => segment.Flux.Length);
        (arguments, results) = ([.. Enumerable.Range(0, count).Select(i => -(i % 1000) / 500.0)], new double[count]);
    }

    public void Run() => TensorPrimitives.Exp<double>(arguments, results);
}
