using MathNet.Numerics.Integration;
using Tsd.Geometry;

namespace Tsd.Simulation;

/// <summary>A small area of the star's disk.</summary>
/// <param name="X">Its place along the chord in stellar radii.</param>
/// <param name="Z">Its place across the chord.</param>
/// <param name="Weight">Its share of the region that is summed.</param>
/// <param name="Doppler">The Doppler factor of the star as a whole when it is seen.</param>
internal readonly record struct SurfacePoint(double X, double Z, double Weight, double Doppler)
{
    public double Mu => Math.Sqrt(Math.Max(0, 1 - (X * X) - (Z * Z)));
}

/// <summary>
/// The star's intensity as I(λ, x, z) = Σ w_k(x, z)·B_k(λ), over a few basis spectra B_k. The light of any region is then each B_k
/// convolved with the region's velocities, and those kernels serve every segment.
/// </summary>
internal sealed class StellarSurface
{
    private const int MacroturbulenceRings = 40;

    private readonly SimulationSettings settings;
    private readonly FourTermDarkening? darkening;
    private readonly StellarRotation? rotation;
    private readonly double[] nodes;
    private readonly double step, stepKms, macroKms, chordZ;

    public StellarSurface(SimulationSettings settings, TransitGeometry geometry, double step)
    {
        (this.settings, this.step, stepKms) = (settings, step, step * PhysicalConstants.SpeedOfLightKms);
        bool tabulated = settings.StarIntensities.Count > 0;
        darkening = tabulated ? null : new FourTermDarkening(settings.System);
        nodes = tabulated ? [.. settings.StarIntensities.Select(i => i.Mu).Order()] : settings.CentreToLimb == 0 ? [1] : [0, 1];
        rotation = geometry.Rotation;
        macroKms = settings.System.Find("vmacro") ?? 0;
        chordZ = geometry.Orbit.At(geometry.Orbit.EpochBjdTdb).Position.Z;

        double vsini = settings.System.Find("vsini") ?? 0;
        List<SurfacePoint> disk = DiskPoints((int)Math.Clamp(32 + vsini, settings.Spots.Count > 0 ? 128 : 32, 256));
        Disk = Light(disk);
        if (rotation is null && vsini > 0)
        {
            var law = new FourTermDarkening(settings.System);
            Blur = VelocityKernel.Of([.. disk.Select(p => (vsini * p.X / stepKms, p.Weight * law.Relative(p.Mu)))]);
        }
    }

    /// <summary>The kernels of the whole disk, which give the mean intensity in the star's frame.</summary>
    public VelocityKernel?[] Disk { get; }

    /// <summary>Rotation of unknown obliquity, which broadens every point's spectrum alike.</summary>
    public VelocityKernel Blur { get; } = VelocityKernel.Identity;

    /// <summary>Adds the light that kernels describe.</summary>
    public static void AddLight(VelocityKernel?[] kernels, double[][] bases, Span<double> destination)
    {
        for (int k = 0; k < kernels.Length; k++)
        {
            kernels[k]?.AddTo(bases[k], destination);
        }
    }

    /// <summary>One kernel for each basis spectrum; null where it has no part.</summary>
    public VelocityKernel?[] Light(IEnumerable<SurfacePoint> points)
    {
        var shares = new List<(double Mu, double Shift, double Weight)>?[nodes.Length * (settings.Spots.Count > 0 ? 2 : 1)];
        foreach (SurfacePoint point in points)
        {
            double mu = point.Mu, shift = Math.Log(1 + point.Doppler + ((rotation?.VelocityKms(point.X, point.Z) ?? 0) / PhysicalConstants.SpeedOfLightKms)) / step;
            Spot? spot = SpotAt(point);
            double weight = point.Weight * (darkening?.Relative(mu) ?? 1) * (spot?.Contrast ?? 1);
            int found = Array.BinarySearch(nodes, mu), above = Math.Min(found < 0 ? ~found : found, nodes.Length - 1), basis = above + (spot is null ? 0 : nodes.Length);
            double lower = above == 0 ? 0 : Math.Max(0, (nodes[above] - mu) / (nodes[above] - nodes[above - 1]));
            (shares[basis] ??= []).Add((mu, shift, weight * (1 - lower)));
            if (lower > 0)
            {
                (shares[basis - 1] ??= []).Add((mu, shift, weight * lower));
            }
        }

        return Array.ConvertAll(shares, share => share is null ? null : VelocityKernel.Sum(
            [.. share.GroupBy(p => macroKms > 0 ? (int)(p.Mu * MacroturbulenceRings) : 0)
                .Select(ring => VelocityKernel.Of([.. ring.Select(p => (p.Shift, p.Weight))]).Then(Macroturbulence(ring.Average(p => p.Mu))))]));
    }

    // Gauss-Legendre rings in μ, on which the disk's area is 2μ·dμ.
    private static List<SurfacePoint> DiskPoints(int rings)
    {
        var rule = new GaussLegendreRule(0, 1, rings);
        int spokes = 4 * rings;
        var points = new List<SurfacePoint>(rings * spokes);
        for (int r = 0; r < rings; r++)
        {
            double mu = rule.GetAbscissa(r), radius = Math.Sqrt(1 - (mu * mu));
            for (int a = 0; a < spokes; a++)
            {
                var (sin, cos) = double.SinCosPi((2 * a + (r % 2)) / (double)spokes);
                points.Add(new SurfacePoint(radius * cos, radius * sin, 2 * mu * rule.GetWeight(r) / spokes, 0));
            }
        }

        return points;
    }

    private Spot? SpotAt(SurfacePoint point) => settings.Spots.Count == 0 ? null
        : settings.Spots.FirstOrDefault(s => double.Hypot(point.X - s.AlongChord, point.Z - chordZ - s.AcrossChord) < s.Radius);

    // Radial-tangential: half the gas moves along the vertical and half across it, each with speeds distributed as exp(−v²/ζ²).
    private VelocityKernel Macroturbulence(double mu)
    {
        double sigma = macroKms / Math.Sqrt(2) / stepKms;
        return VelocityKernel.Sum([VelocityKernel.Gaussian(sigma * mu), VelocityKernel.Gaussian(sigma * Math.Sqrt(Math.Max(0, 1 - (mu * mu))))], 0.5);
    }
}
