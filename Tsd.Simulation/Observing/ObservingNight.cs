using Tsd.Geometry;

namespace Tsd.Simulation;

/// <summary>An unbroken series of exposures.</summary>
/// <param name="StartUtc">When the first one starts.</param>
/// <param name="Exposures">How many there are.</param>
/// <param name="ExposureSeconds">The length of each.</param>
/// <param name="OverheadSeconds">The pause after each.</param>
public sealed record ObservingNight(DateTime StartUtc, int Exposures, double ExposureSeconds = 300, double OverheadSeconds = 15)
{
    /// <summary>The same stretch of time cut into another number of exposures.</summary>
    public ObservingNight Divided(int exposures) => new(StartUtc, exposures, ExposureSeconds * Exposures / exposures, OverheadSeconds * Exposures / exposures);

    /// <summary>The exposures, nodded ABBA.</summary>
    internal IEnumerable<Exposure> Expose(TransitGeometry geometry, int night)
    {
        Check.Range("number of exposures in a night", Exposures, 1, TransitCube.MaxExposures);
        Check.Range("overhead in seconds", OverheadSeconds, 0, 86_400);
        double start = TimeScales.ToMjd(StartUtc), cadence = (ExposureSeconds + OverheadSeconds) / TimeSpan.SecondsPerDay;
        return Enumerable.Range(0, Exposures).Select(j => geometry.Expose(start + (j * cadence), ExposureSeconds, night) with { NodPosition = j % 4 is 0 or 3 ? "A" : "B" });
    }
}
