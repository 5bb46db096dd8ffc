using CsCheck;
using Tsd.Geometry;

namespace Tsd.Tests.Geometry;

public class OrbitTests
{
    private const double C = PhysicalConstants.SpeedOfLightKms, Epoch = 2_457_584.329746;

    private static readonly SystemParameters Wasp107 = new(new Dictionary<string, double>
    {
        ["ra_deg"] = 188.38641,
        ["dec_deg"] = -10.14622,
        ["rv_star"] = 14.06,
        ["r_star_rsun"] = 0.67,
        ["r_planet_rearth"] = 10.04,
        ["a_planet_au"] = 0.0553,
        ["i_planet_deg"] = 89.56,
        ["jd0_days"] = Epoch,
        ["period_planet_days"] = 5.7214742,
    });

    [Test]
    public void Keplers_equation_is_solved_up_to_high_eccentricity() =>
        Gen.Select(Gen.Double[-20, 20], Gen.Double[0, 0.99]).Holds(2000, drawn =>
            drawn is var (mean, e) && KeplerEquation.Solve(mean, e) is var x && Math.Abs(Math.IEEERemainder(x - (e * Math.Sin(x)) - mean, Math.Tau)) < 1e-12);

    [Test]
    public void Velocity_is_the_derivative_of_position_and_the_epoch_is_a_transit() =>
        Gen.Select(Gen.Double[0, 0.95], Gen.Double[0, 360], Gen.Double[-3, 3]).ForEach(200, drawn =>
        {
            var (e, omega, days) = drawn;
            var orbit = new KeplerianOrbit(Wasp107.With("a_planet_au", 0.2).With("e_planet", e).With("w_planet_deg", omega).With("i_planet_deg", 89.9));
            double step = Math.ScaleB(1, -14), toKms = 0.67 * PhysicalConstants.SunRadiusKm / (2 * step * 86400);
            OrbitState before = orbit.At(Epoch + days - step), now = orbit.At(Epoch + days), after = orbit.At(Epoch + days + step);
            Assert.That((after.Position.X - before.Position.X) * toKms, Is.EqualTo(now.VelocityKms.X).Within(0.05));
            Assert.That((after.Position.Y - before.Position.Y) * toKms, Is.EqualTo(now.VelocityKms.Y).Within(0.05));
            Assert.That(orbit.At(Epoch).Position.X, Is.Zero.Within(1e-8));
            Assert.That(orbit.At(Epoch).CoveredFraction, Is.EqualTo(1));
            var (first, last) = orbit.Contacts()!.Value;
            Assert.That(new[] { orbit.At(Epoch + first).Separation, orbit.At(Epoch + last).Separation }, Is.All.EqualTo(1 + orbit.RadiusRatio).Within(1e-5));
        });

    [Test]
    public void The_argument_of_periastron_is_the_stars()
    {
        // The catalogues' formula, v = K·(cos(ω + ν) + e·cos ω), at conjunction, where ω + ν = 90°.
        var orbit = new KeplerianOrbit(Wasp107.With("e_planet", 0.4).With("w_planet_deg", 30).With("k_star_mps", 100));
        Assert.That(orbit.At(Epoch).StarReflexKms, Is.EqualTo(0.1 * 0.4 * Math.Sqrt(0.75)).Within(1e-9));
        Assert.That(orbit.At(Epoch).VelocityKms.Y, Is.EqualTo(-orbit.PlanetSemiAmplitudeKms * 0.4 * Math.Sqrt(0.75)).Within(1e-6));
    }

    [Test]
    public void Masses_give_the_reflex_motion_and_the_axis()
    {
        var system = new SystemParameters(Wasp107.Values.Where(p => p.Key != "a_planet_au")).With("m_star_msun", 0.683).With("m_planet_mearth", 30.5);
        OrbitState quadrature = new KeplerianOrbit(system).At(Epoch + (5.7214742 / 4));
        Assert.That(quadrature.StarReflexKms, Is.EqualTo(-0.0141).Within(0.0002));
        Assert.That(quadrature.VelocityKms.Y, Is.EqualTo(105).Within(0.5));
    }

    [Test]
    public void A_planet_behind_the_star_blocks_nothing()
    {
        OrbitState eclipse = new KeplerianOrbit(Wasp107).At(Epoch + (5.7214742 / 2));
        Assert.That(eclipse.Separation, Is.LessThan(0.5));
        Assert.That(eclipse.CoveredFraction, Is.Zero);
    }

    [Test]
    public void The_covered_fraction_matches_a_count_of_points()
    {
        var orbit = new KeplerianOrbit(Wasp107);
        var points = (from i in Enumerable.Range(-200, 401) from j in Enumerable.Range(-200, 401) select (X: i / 200.0, Z: j / 200.0))
            .Where(p => double.Hypot(p.X, p.Z) < 1).ToList();
        foreach (double days in new[] { -0.056, -0.052, 0.047 })
        {
            OrbitState state = orbit.At(Epoch + days);
            int covered = points.Count(p => double.Hypot(state.Position.X + (orbit.RadiusRatio * p.X), state.Position.Z + (orbit.RadiusRatio * p.Z)) < 1);
            Assert.That(state.CoveredFraction, Is.EqualTo((double)covered / points.Count).Within(1e-3).And.InRange(0.01, 0.99));
        }
    }

    // The paper's Table 3. Its velocities are minus the correction, and its times and airmasses include the night's overheads.
    [TestCase("2022-03-11T03:50", "2022-03-11T09:26", 11.55, 10.89, 1.59)]
    [TestCase("2023-02-23T04:55", "2023-02-23T09:11", 18.84, 18.33, 1.21)]
    public void The_papers_nights_have_its_airmasses_and_velocities(DateTime first, DateTime last, double firstBerv, double lastBerv, double airmass)
    {
        var geometry = new TransitGeometry(Wasp107, Site.Paranal);
        var views = Enumerable.Range(0, 101).Select(i => geometry.At(TimeScales.ToMjd(first + ((last - first) * i / 100))).Sky).ToList();
        Assert.That(views[0].BarycentricCorrectionKms, Is.EqualTo(firstBerv).Within(0.015));
        Assert.That(views[^1].BarycentricCorrectionKms, Is.EqualTo(lastBerv).Within(0.015));
        Assert.That(views.Min(v => v.Airmass), Is.EqualTo(1.03).Within(0.005));
        Assert.That(views.Max(v => v.Airmass), Is.EqualTo(airmass).Within(0.015));
    }

    [TestCase(0, -1)]
    [TestCase(180, 1)]
    public void The_shadow_of_a_prograde_planet_starts_blue(double obliquity, int sign)
    {
        var geometry = new TransitGeometry(Wasp107.With("vsini", 8).With("lambda_deg", obliquity), Site.Paranal);
        Exposure early = geometry.Expose(59649.245, 300);
        Assert.That((early.ShadowDoppler - early.StarDoppler) * C, Is.EqualTo(sign * 8 * -early.Details["r_x_mid"]).Within(1e-9));
        Assert.That(early.Details["r_x_mid"], Is.InRange(-0.8, -0.2));
        Assert.That(early.PlanetDoppler, Is.LessThan(early.StarDoppler));
        Assert.That(early.StarDoppler * C, Is.EqualTo(14.06 - early.Details["bcor"]).Within(1e-9));
        Assert.That(early.MidTimeMjdUtc, Is.EqualTo(59649.245 + (150 / 86400.0)).Within(1e-10));
    }

    [Test]
    public void Without_an_obliquity_beta_is_gamma()
    {
        Exposure exposure = new TransitGeometry(Wasp107.With("vsini", 8), Site.Paranal).Expose(59649.245, 300);
        Assert.That(exposure.ShadowDoppler, Is.EqualTo(exposure.StarDoppler));
    }

    [Test]
    public void Differential_rotation_slows_high_latitudes() =>
        Assert.That(new StellarRotation(10, Shear: 0.2).VelocityKms(0.5, 0.5), Is.EqualTo(10 * 0.5 * (1 - (0.2 * 0.25))).Within(1e-12));

    [Test]
    public void Missing_coordinates_and_a_star_below_the_horizon_are_errors()
    {
        Assert.That(() => new TransitGeometry(new SystemParameters(Wasp107.Values.Where(p => p.Key != "dec_deg")), Site.Paranal),
            Throws.ArgumentException.With.Message.Contains("dec_deg"));
        Assert.That(() => new TransitGeometry(Wasp107, Site.Paranal).Expose(59649.75, 300), Throws.ArgumentException.With.Message.Contains("below the horizon"));
    }
}
