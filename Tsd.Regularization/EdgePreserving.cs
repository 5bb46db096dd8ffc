using static System.FormattableString;

namespace Tsd.Regularization;

/// <summary>
/// Charbonnier's penalty on first differences d: 2 · strength · edge² · (√(1 + d²/edge²) − 1). It equals first-order Tikhonov for
/// differences below <c>edge</c> and grows only linearly above, so steep flanks survive.
/// </summary>
public sealed class EdgePreserving : IRegularizer
{
    private readonly double strength;
    private readonly double edge;

    /// <summary>Creates the penalty.</summary>
    /// <param name="strength">The strength on small differences, as for <see cref="Tikhonov.FirstOrder"/>.</param>
    /// <param name="edge">The difference between neighbouring nodes above which a slope counts as an edge.</param>
    public EdgePreserving(double strength, double edge)
    {
        this.strength = BandedPenalty.CheckStrength(strength);
        this.edge = edge > 0 ? edge : throw new ArgumentOutOfRangeException(nameof(edge), Invariant($"The edge is {edge}; it must be positive."));
    }

    /// <inheritdoc/>
    public void AddTo(ReadOnlySpan<double> values, BandedPenalty penalty)
    {
        ArgumentNullException.ThrowIfNull(penalty);

        // The parabola that touches the penalty here lies above it everywhere, so each step also lowers the true penalty.
        double[] factors = new double[Math.Max(0, values.Length - 1)];
        for (int i = 0; i < factors.Length; i++)
        {
            factors[i] = 1 / double.Hypot(1, (values[i + 1] - values[i]) / edge);
        }

        penalty.AddSquares([-1, 1], strength, factors);
    }

    /// <inheritdoc/>
    public override string ToString() => Invariant($"edge-preserving at {strength:0.###e0}, edge {edge:0.###e0}");
}
