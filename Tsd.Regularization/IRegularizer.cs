namespace Tsd.Regularization;

/// <summary>A penalty xᵀQx that is added to χ², where x is a spectrum's departure from its reference level at each node.</summary>
public interface IRegularizer
{
    /// <summary>
    /// Adds this regulariser's terms to Q. It is called before every step, perhaps from several threads at once, so a penalty that is
    /// not quadratic can reweight itself from the present values.
    /// </summary>
    /// <param name="values">The present x.</param>
    /// <param name="penalty">Q, with one row for each value.</param>
    void AddTo(ReadOnlySpan<double> values, BandedPenalty penalty);
}
