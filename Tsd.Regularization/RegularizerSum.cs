namespace Tsd.Regularization;

/// <summary>Several penalties added together.</summary>
/// <param name="parts">The penalties; none gives no penalty.</param>
public sealed class RegularizerSum(params IEnumerable<IRegularizer> parts) : IRegularizer
{
    private readonly IRegularizer[] parts = [.. parts];

    /// <inheritdoc/>
    public void AddTo(ReadOnlySpan<double> values, BandedPenalty penalty)
    {
        foreach (IRegularizer part in parts)
        {
            part.AddTo(values, penalty);
        }
    }

    /// <inheritdoc/>
    public override string ToString() => parts.Length == 0 ? "none" : string.Join<IRegularizer>(" + ", parts);
}
