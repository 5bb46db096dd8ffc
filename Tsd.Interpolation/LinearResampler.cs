using System.Numerics.Tensors;

namespace Tsd.Interpolation;

/// <summary>Straight lines between the nodes. It blurs lines that are only a few pixels wide.</summary>
public sealed class LinearResampler : IResampler
{
    /// <inheritdoc/>
    public int Taps => 2;

    /// <inheritdoc/>
    public void Stencil(ReadOnlySpan<double> fractions, Span<double> weights)
    {
        TensorPrimitives.Subtract(1.0, fractions, weights[..fractions.Length]);
        fractions.CopyTo(weights[fractions.Length..]);
    }

    /// <inheritdoc/>
    public override string ToString() => "linear";
}
