namespace Tsd.Simulation;

/// <summary>How well a recovered P matches the truth. The figures are NaN where fewer than three pixels can be compared.</summary>
/// <param name="Rms">The root mean square of P minus its truth.</param>
/// <param name="Correlation">CC: Pearson's correlation; NaN where either spectrum is flat.</param>
/// <param name="PeakCorrelation">The largest CC over shifts of up to ten pixels either way.</param>
/// <param name="PeakShiftPixels">That shift, positive where the recovered lines lie at higher pixels than the true ones.</param>
public readonly record struct PlanetScore(double Rms, double Correlation, double PeakCorrelation, int PeakShiftPixels);

/// <summary>How well one segment of a result matches the truth.</summary>
/// <param name="Planet">P's score.</param>
/// <param name="StarRms">The root mean square of F's relative error, after the best common factor.</param>
/// <param name="TransmissionRms">The root mean square error of the zenith transmission exp(−τ), over all nights.</param>
/// <param name="Coverage">The share of the scored pixels at which P is not NaN.</param>
public sealed record SegmentScore(PlanetScore Planet, double StarRms, double TransmissionRms, double Coverage);
