using Tsd.Regularization;
using static System.FormattableString;

namespace Tsd;

/// <summary>
/// A Matérn process of order 3/2 for P, whose precision (1 − l²∂²)² / (4σ²l) is a sum of Tikhonov penalties of order 0, 1 and 2. Its σ may be
/// scaled from node to node, to be loose on a line and tight between lines.
/// </summary>
/// <param name="Sigma">The standard deviation of P, for σ as given.</param>
/// <param name="Length">2l, in nodes: about the distance at which the correlation falls to 1/e.</param>
internal sealed record LinePrior(double Sigma, double Length) : IRegularizer
{
    /// <summary>1/scale² at each node; null for 1 everywhere.</summary>
    public double[]? Stiffness { get; init; }

    public void AddTo(ReadOnlySpan<double> values, BandedPenalty penalty)
    {
        double l = Length / 2, strength = 1 / (4 * Sigma * Sigma * l);
        double[] stiffness = Stiffness ?? [.. Enumerable.Repeat(1.0, values.Length)];
        penalty.AddSquares([1], strength, stiffness);
        penalty.AddSquares([-1, 1], strength * l * l, stiffness.AsSpan(..^1));
        penalty.AddSquares([-1, 1], strength * l * l, stiffness.AsSpan(1..));
        penalty.AddSquares([1, -2, 1], strength * Math.Pow(l, 4), stiffness.AsSpan(1..^1));
    }

    public override string ToString() => Invariant($"Matern 3/2 with sigma {Sigma:0.0#e0} over {Length:G3} pixels, loosened on lines");
}
