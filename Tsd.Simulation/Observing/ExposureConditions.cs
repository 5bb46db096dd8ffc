namespace Tsd.Simulation;

/// <summary>The state of the air and the instrument in one simulated exposure.</summary>
/// <param name="Scale">S: the share of the light that the slit passes.</param>
/// <param name="Humidity">The water column over its night's mean.</param>
/// <param name="DriftKms">The redshift of the whole spectrum against the cube's wavelengths, in km/s.</param>
/// <param name="ProfileWidth">The width of the instrument profile over its nominal one.</param>
/// <param name="SkyBrightness">The peak of the brightest sky lines over the star's continuum.</param>
public readonly record struct ExposureConditions(double Scale, double Humidity, double DriftKms, double ProfileWidth, double SkyBrightness);
