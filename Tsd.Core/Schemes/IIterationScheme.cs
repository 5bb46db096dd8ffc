namespace Tsd;

/// <summary>The order in which unknowns are updated, and when to stop.</summary>
public interface IIterationScheme
{
    /// <summary>The scheme for the first, rough fits from which the terms, the outliers and the regularisation are chosen.</summary>
    IIterationScheme Pilot => new JointScheme().Pilot;

    /// <summary>Iterates until the fit is done. It may be called for several fits at once.</summary>
    StopReason Iterate(Fit fit);
}
