namespace Tsd.Simulation;

/// <summary>A template's match with residuals, summed over exposures and segments in the planet's frame.</summary>
/// <param name="VelocitiesKms">The template's redshift against the planet's expected velocity, in km/s.</param>
/// <param name="Amplitude">The least-squares factor on the template's signal. What the detrending removed is missing from it.</param>
/// <param name="Snr">The amplitude over its formal error. Detrending makes it scatter by less than 1 on noise, so calibrate it on null runs or far velocities.</param>
public sealed record CrossCorrelation(ReadOnlyMemory<double> VelocitiesKms, ReadOnlyMemory<double> Amplitude, ReadOnlyMemory<double> Snr);
