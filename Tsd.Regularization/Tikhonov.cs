using static System.FormattableString;

namespace Tsd.Regularization;

/// <summary>
/// Tikhonov's penalty: strength · Σ (difference)², in units of χ². A strength of 1/s² says that the differences are about s in size.
/// The spectra that it acts on (P, ln F and τ) have no unit, so a strength does not depend on the flux scale.
/// </summary>
public sealed class Tikhonov : IRegularizer
{
    private readonly double[] stencil;
    private readonly double strength;

    private Tikhonov(double[] stencil, double strength)
    {
        this.stencil = stencil;
        this.strength = BandedPenalty.CheckStrength(strength);
    }

    /// <summary>Pulls each value toward the reference level.</summary>
    public static Tikhonov ZerothOrder(double strength) => new([1], strength);

    /// <summary>Penalises the difference between neighbouring nodes.</summary>
    public static Tikhonov FirstOrder(double strength) => new([-1, 1], strength);

    /// <summary>Penalises curvature.</summary>
    public static Tikhonov SecondOrder(double strength) => new([1, -2, 1], strength);

    /// <inheritdoc/>
    public void AddTo(ReadOnlySpan<double> values, BandedPenalty penalty)
    {
        ArgumentNullException.ThrowIfNull(penalty);
        penalty.AddSquares(stencil, strength);
    }

    /// <inheritdoc/>
    public override string ToString() => Invariant($"order {stencil.Length - 1} at {strength:0.###e0}");
}
