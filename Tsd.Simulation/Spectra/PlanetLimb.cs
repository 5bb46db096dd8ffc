namespace Tsd.Simulation;

/// <summary>How one half of the planet's disk differs from the planet as a whole.</summary>
public sealed record PlanetLimb
{
    /// <summary>The gas's radial velocity in the planet's frame in km/s, positive for a redshift.</summary>
    public double WindKms { get; init; }

    /// <summary>A factor on the height of this limb's lines.</summary>
    public double Strength { get; init; } = 1;

    /// <summary>This limb's own P, as if the whole planet were like it; null for the planet's.</summary>
    public Spectrum? Spectrum { get; init; }
}
