namespace Tsd.Simulation;

/// <summary>One transit as a site sees it. Times are UTC at the site.</summary>
public sealed record PlannedTransit
{
    /// <summary>The number of periods since the system's epoch.</summary>
    public required long Epoch { get; init; }

    /// <summary>When observing can start, baseline included.</summary>
    public required DateTime StartUtc { get; init; }

    /// <summary>First contact.</summary>
    public required DateTime IngressUtc { get; init; }

    /// <summary>Mid-transit.</summary>
    public required DateTime MidUtc { get; init; }

    /// <summary>Last contact.</summary>
    public required DateTime EgressUtc { get; init; }

    /// <summary>When observing ends, baseline included.</summary>
    public required DateTime EndUtc { get; init; }

    /// <summary>The share of the transit between <see cref="StartUtc"/> and <see cref="EndUtc"/>.</summary>
    public required double Coverage { get; init; }

    /// <summary>The airmass at first contact, mid-transit and last contact; infinite below the horizon.</summary>
    public required (double Ingress, double Mid, double Egress) Airmass { get; init; }

    /// <summary>The Sun's highest altitude in degrees during the observable part of the transit.</summary>
    public required double SunAltitudeDeg { get; init; }

    /// <summary>The twilight at <see cref="SunAltitudeDeg"/>.</summary>
    public Twilight Twilight => (Twilight)Math.Clamp((int)Math.Floor((SunAltitudeDeg + 24) / 6), 0, 4);

    /// <summary>BERV at mid-transit in km/s: the correction that is added to a measured radial velocity.</summary>
    public required double BarycentricCorrectionKms { get; init; }

    /// <summary>The planet's radial velocity as the observer sees it at mid-transit, in km/s: how far its lines lie from the Earth's.</summary>
    public required double PlanetKms { get; init; }

    /// <summary>The observable moments of the transit, with each one's share of its information.</summary>
    internal IReadOnlyList<(double PlanetKms, double Airmass, double Weight)> Track { get; init; } = [];

    /// <summary>A series of exposures from <see cref="StartUtc"/> to <see cref="EndUtc"/>, to simulate.</summary>
    /// <exception cref="ArgumentException">A time is out of range.</exception>
    public ObservingNight ToNight(double exposureSeconds = 300, double overheadSeconds = 15)
    {
        Check.Range("exposure time in seconds", exposureSeconds, 0.1, 86_400);
        Check.Range("overhead in seconds", overheadSeconds, 0, 86_400);
        return new(StartUtc, Math.Max(1, (int)((EndUtc - StartUtc).TotalSeconds / (exposureSeconds + overheadSeconds))), exposureSeconds, overheadSeconds);
    }
}
