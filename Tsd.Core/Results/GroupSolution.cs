namespace Tsd;

/// <summary>The outcome for pieces that were fitted together.</summary>
/// <param name="State">The fitted values.</param>
/// <param name="Anchored">The same with the priors that the scheme ran under.</param>
/// <param name="StopReason">Why the scheme stopped.</param>
/// <param name="History">Its steps.</param>
/// <param name="Errors">Each piece's variances, where they were found.</param>
internal sealed record GroupSolution(FitState State, FitState Anchored, StopReason StopReason, IterationRecord[] History, PieceErrors[]? Errors);
