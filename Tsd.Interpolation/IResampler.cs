namespace Tsd.Interpolation;

/// <summary>
/// How a function held at evenly numbered nodes is read between them. At position k + t, with k whole and 0 ≤ t &lt; 1, its value is
/// Σ weight[tap] · coefficient[k + 1 − Taps/2 + tap].
/// </summary>
public interface IResampler
{
    /// <summary>The number of nodes that one position reads: even, from 2 to 16.</summary>
    int Taps { get; }

    /// <summary>Writes the stencil of each position. Each stencil must sum to 1. It may be called from several threads at once.</summary>
    /// <param name="fractions">t for each position.</param>
    /// <param name="weights">The weights, [tap, position] with the position running fastest.</param>
    void Stencil(ReadOnlySpan<double> fractions, Span<double> weights);
}
