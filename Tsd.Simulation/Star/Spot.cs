namespace Tsd.Simulation;

/// <summary>A round patch on the star's disk, in the same place on every night. Lengths are in stellar radii.</summary>
/// <param name="AlongChord">Its centre's place along the planet's path: 0 at mid-transit, negative before.</param>
/// <param name="Radius">Its radius.</param>
/// <param name="Contrast">Its continuum over the quiet surface's: below 1 for a spot, above for a facula.</param>
/// <param name="AcrossChord">Its centre's distance from the planet's path.</param>
public sealed record Spot(double AlongChord, double Radius = 0.1, double Contrast = 0.7, double AcrossChord = 0);
