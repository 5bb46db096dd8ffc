using Tsd.Geometry;

namespace Tsd.Simulation;

/// <summary>The light that one limb of the planet blocks during part of an exposure.</summary>
/// <param name="Limb">0 for the morning limb or the whole planet, 1 for the evening limb.</param>
/// <param name="Surface">The kernels of the surface behind it, times the share of the planet's disk and of the exposure.</param>
/// <param name="Planet">The planet's Doppler shifts meanwhile.</param>
internal sealed record ShadowPart(int Limb, VelocityKernel?[] Surface, VelocityKernel Planet);

/// <summary>The Doppler shifts of the star and of the planet's shadow over one exposure. They are the same in every segment.</summary>
internal sealed class ExposureLight
{
    private const int MomentsPerPart = 5, MostParts = 16, PointsPerLimb = 100;

    // Within a part, the shadow and the planet are smeared apart and then multiplied. The error is of second order in this speed.
    private const double KmsPerPart = 1;

    // A sunflower pattern on the leading half of the unit disk, where x > 0.
    private static readonly (double X, double Z)[] HalfDisk = [.. Enumerable.Range(0, PointsPerLimb).Select(i =>
    {
        var (sin, cos) = double.SinCosPi((0.5 + (i * 0.6180339887498949)) % 1);
        double radius = Math.Sqrt((i + 0.5) / PointsPerLimb);
        return (radius * sin, radius * cos);
    })];

    public ExposureLight(SimulationSettings settings, TransitGeometry geometry, StellarSurface surface, Exposure exposure, double step)
    {
        double sweepKms = Math.Abs(exposure.Details["delta_end"] - exposure.Details["delta_start"]) * PhysicalConstants.SpeedOfLightKms;
        int parts = settings.Smearing ? Math.Clamp((int)Math.Ceiling(sweepKms / KmsPerPart), 1, MostParts) : 1, count = settings.Smearing ? parts * MomentsPerPart : 1;
        TransitMoment[] moments = [.. Enumerable.Range(0, count)
            .Select(i => geometry.At(double.Lerp(exposure.Details["mjd_start"], exposure.Details["mjd_end"], (i + 0.5) / count)))];
        Star = VelocityKernel.Of([.. moments.Select(m => (Math.Log(1 + m.StarDoppler) / step, 1.0 / count))]);

        bool twoLimbs = settings.Morning != settings.Evening;
        foreach (TransitMoment[] part in moments.Chunk(count / parts))
        {
            var covered = from moment in part
                          from point in Covered(moment, geometry.Orbit.RadiusRatio, settings.ResolvedShadow, 1.0 / count)
                          group (point.Point, moment.PlanetDoppler) by twoLimbs ? point.Limb : 0;
            foreach (var limb in covered)
            {
                double total = limb.Sum(c => c.Point.Weight);
                Shadow.Add(new ShadowPart(
                    limb.Key, surface.Light(limb.Select(c => c.Point)), VelocityKernel.Of([.. limb.Select(c => (Math.Log(1 + c.PlanetDoppler) / step, c.Point.Weight / total))])));
            }
        }
    }

    public VelocityKernel Star { get; }

    public List<ShadowPart> Shadow { get; } = [];

    /// <summary>The largest shift of any kernel.</summary>
    public int Reach => Shadow.SelectMany(part => part.Surface.Append(part.Planet)).Append(Star).Max(kernel => kernel?.Reach ?? 0);

    // Points of the planet's disk that lie on the star. Their weights add up to the exact covered fraction.
    private static IEnumerable<(int Limb, SurfacePoint Point)> Covered(TransitMoment moment, double radius, bool resolved, double share)
    {
        OrbitState orbit = moment.Orbit;
        if (orbit.CoveredFraction == 0)
        {
            return [];
        }

        List<(int Limb, double X, double Z)> inside = [.. HalfDisk
            .SelectMany(p => new[] { (0, orbit.Position.X + (radius * p.X), orbit.Position.Z + (radius * p.Z)), (1, orbit.Position.X - (radius * p.X), orbit.Position.Z - (radius * p.Z)) })
            .Where(p => (p.Item2 * p.Item2) + (p.Item3 * p.Item3) < 1)];
        if (inside.Count == 0)
        {
            inside.Add((orbit.Position.X < 0 ? 0 : 1, orbit.Shadow.X, orbit.Shadow.Z));
        }

        double weight = share * orbit.CoveredFraction / inside.Count;
        return inside.Select(p => (p.Limb, new SurfacePoint(resolved ? p.X : orbit.Shadow.X, resolved ? p.Z : orbit.Shadow.Z, weight, moment.StarDoppler)));
    }
}
