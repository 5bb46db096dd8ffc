namespace Tsd.Simulation;

/// <summary>The star's specific intensity at one viewing angle, as a model atmosphere gives it.</summary>
/// <param name="Mu">The cosine of the viewing angle, from 0 to 1.</param>
/// <param name="Spectrum">The intensity, in a unit that is the same for every μ, without rotation or macroturbulence.</param>
public sealed record StellarIntensity(double Mu, Spectrum Spectrum);
