using MathNet.Numerics.Interpolation;
using Tsd.Geometry;
using Tsd.Simulation;
using static Tsd.Tests.Simulation.Cubes;

namespace Tsd.Tests.Simulation;

public class StarAndShadowTests
{
    private static readonly double Depth = Wasp107.System.TransitDepth!.Value;

    [Test]
    public void An_idealised_cube_obeys_the_papers_model_with_its_truth()
    {
        SimulatedTransits made = Simulator.Run(Small.WithLinearLaw(0.5) with { Nights = 2, NoiseFree = true, Smearing = false, ResolvedShadow = false });
        SegmentTruth truth = made.Truth.Segments[0];
        double[] nm = made.Cube.Segments[0].WavelengthsNm.ToArray();
        CubicSpline star = CubicSpline.InterpolateNatural(nm, truth.Star.ToArray()), planet = CubicSpline.InterpolateNatural(nm, truth.Planet.ToArray());
        var errors = from row in made.Cube.Exposures.Index()
                     let e = row.Item
                     let flux = made.Row(row.Index)
                     from p in Enumerable.Range(30, nm.Length - 60)
                     let blocked = e.CoveredFraction * (0.5 + (0.5 * e.Mu)) / (1 - (0.5 / 3)) * planet.Interpolate(nm[p] / (1 + e.PlanetDoppler))
                     let sky = Math.Exp(-truth.OpticalDepth[e.Night].Span[p] * e.Airmass)
                     select Math.Abs((star.Interpolate(nm[p] / (1 + e.StarDoppler)) * (1 - blocked) * sky * made.Truth.Scale.Span[row.Index] / flux[p]) - 1);

        // A planet line is 4e-3 high; what remains is the spline's error on 1 km/s pixels.
        Assert.That(errors.Max(), Is.LessThan(2e-4));
        Assert.That(truth.Planet.ToArray().Average(), Is.EqualTo(Depth).Within(1e-12));
    }

    [Test]
    public void Lines_arrive_where_the_velocities_put_them()
    {
        SimulatedTransits star = Simulator.Run(Bare with { Star = Line(1, -0.5, 2) }), planet = Simulator.Run(Bare with { Planet = Line(0.02, 0.01, 2) });

        // 14.06 km/s of recession less a correction of 11.55.
        Assert.That(star.Moments(star.Row(0)).Centre, Is.EqualTo(2.51).Within(0.01));
        Assert.That(star.Moments(star.Row(0)).Variance, Is.EqualTo(4 + ProfileVariance + (0.45 * 0.45 / 4)).Within(0.02));
        int early = planet.At(-0.7);
        Assert.That(planet.Moments(planet.Row(early)).Centre, Is.EqualTo(planet.Cube.Exposures[early].PlanetDoppler * C).Within(0.005).And.LessThan(0));
        Assert.That(planet.Moments(planet.Truth.Segments[0].Planet).Centre, Is.Zero.Within(1e-3));
    }

    [Test]
    public void A_uniform_stars_light_curve_is_the_covered_area()
    {
        SimulatedTransits made = Simulator.Run(Bare.WithLinearLaw(0) with { Smearing = false });
        Assert.That(made.Cube.Exposures.Select((_, j) => made.Row(j)[100] / made.Row(0)[100]), Is.EqualTo(made.Cube.Exposures.Select(e => 1 - (Depth * e.CoveredFraction))).Within(1e-9));
    }

    [Test]
    public void A_long_exposure_smears_the_planets_line_over_its_velocities()
    {
        SimulatedTransits made = Simulator.Run(Bare.WithLinearLaw(0) with { Planet = Line(0.02, 0.01, 2), Schedule = [new(new DateTime(2022, 3, 11, 6, 7, 0), 1, 3600)] });
        double sweep = C * (made.Cube.Exposures[0].Details["delta_end"] - made.Cube.Exposures[0].Details["delta_start"]);
        Assert.That(sweep, Is.InRange(4, 6));
        Assert.That(made.Moments(made.Row(0)).Variance, Is.EqualTo(4 + ProfileVariance + (sweep * sweep / 12)).Within(0.02));
    }

    // With I = 1 − u + u·μ, the disk's mean of x² is (1 − 7u/15)/(4·(1 − u/3)).
    [TestCase(8, 0)]
    [TestCase(20, 0.6)]
    public void Rotation_widens_lines_as_the_closed_form_says(double vsini, double u)
    {
        SimulationSettings settings = Bare.WithLinearLaw(u) with { Star = Line(1, -0.5, 2) };
        foreach (SimulationSettings rotating in new[] { settings.WithRotation(new StellarRotation(vsini, 40)), settings with { System = settings.System.With("vsini", vsini) } })
        {
            SimulatedTransits made = Simulator.Run(rotating);
            double expected = 4 + ProfileVariance + (vsini * vsini * (1 - (7 * u / 15)) / (4 * (1 - (u / 3))));
            Assert.That(made.Moments(made.Truth.Segments[0].Star).Variance, Is.EqualTo(expected).Within(0.1).Percent);
        }
    }

    [Test]
    public void Shear_and_macroturbulence_have_their_closed_form_variances()
    {
        // On a uniform disk the means of x², x²z² and x²z⁴ are 1/4, 1/24 and 1/64. Radial and tangential parts add to ζ²/4 at every μ.
        SimulatedTransits made = Simulator.Run(Bare.WithLinearLaw(0).WithRotation(new StellarRotation(10, Shear: 0.4)).WithMacroturbulence(4) with { Star = Line(1, -0.5, 2) });
        double expected = 4 + ProfileVariance + (100 * (0.25 - (0.8 / 24) + (0.16 / 64))) + (16 / 4.0);
        Assert.That(made.Moments(made.Truth.Segments[0].Star).Variance, Is.EqualTo(expected).Within(0.1).Percent);
        Assert.That(made.Cube.System.Values.Keys, Is.SupersetOf(new[] { "vsini", "lambda_deg", "i_star_deg", "diff_rotation", "vmacro", "k_planet_kms" }));
    }

    [TestCase(0)]
    [TestCase(70)]
    [TestCase(180)]
    public void The_shadow_hides_the_line_at_beta(double obliquity)
    {
        SimulatedTransits made = Simulator.Run(Bare.WithLinearLaw(0).WithRotation(new StellarRotation(15, obliquity)) with { Star = Line(1, -0.5, 2) });
        SimulatedTransits tiny = Simulator.Run(Bare.WithLinearLaw(0).WithRotation(new StellarRotation(15, obliquity)) with { Star = Line(1, -0.5, 2), Planet = Line(0, 0, 1), PinDepth = false });
        int j = made.At(-0.6);
        Exposure exposure = made.Cube.Exposures[j];
        Assert.That(made.Moments(made.Row(j).Zip(tiny.Row(j), (a, b) => a - b).ToArray()).Centre, Is.EqualTo(exposure.ShadowDoppler * C).Within(0.02));
        Assert.That(Math.Abs(exposure.ShadowDoppler - exposure.StarDoppler) * C, Is.GreaterThan(0.5));
    }

    [Test]
    public void The_morning_limb_enters_first_and_leaves_first()
    {
        SimulatedTransits made = Simulator.Run(Bare with { Planet = Line(0.02, 0.01, 2), Morning = new() { WindKms = 3 }, Evening = new() { WindKms = -3 } });
        double Wind(int j) => made.Moments(made.Row(j)).Centre - (made.Cube.Exposures[j].PlanetDoppler * C);
        Assert.That(Wind(made.At(-1.1)), Is.EqualTo(3).Within(0.15));
        Assert.That(Wind(made.At(0)), Is.Zero.Within(0.05));
        Assert.That(Wind(made.At(1.02)), Is.EqualTo(-3).Within(0.15));
        Assert.That(made.Moments(made.MorningPlanet[0]).Centre, Is.EqualTo(3).Within(1e-3));
        Assert.That(made.Moments(made.EveningPlanet[0]).Centre, Is.EqualTo(-3).Within(1e-3));
    }

    [Test]
    public void A_spot_dims_the_star_and_the_planet_blocks_less_on_it()
    {
        SimulatedTransits made = Simulator.Run(Bare.WithLinearLaw(0) with { Spots = [new Spot(0.3, 0.3, 0.6)] });
        double Blocked(double x) => 1 - (made.Row(made.At(x))[100] / made.Row(0)[100]);
        double star = 1 - (0.4 * 0.3 * 0.3);
        Assert.That(Blocked(-0.5), Is.EqualTo(Depth / star).Within(0.1).Percent);
        Assert.That(Blocked(0.27), Is.EqualTo(0.6 * Depth / star).Within(0.1).Percent);
    }

    [Test]
    public void Intensities_by_mu_give_what_the_same_law_gives()
    {
        SimulationSettings law = Bare.WithLinearLaw(0.6) with { Star = Line(1, -0.5, 2) };
        SimulationSettings table = law.WithLinearLaw(0.6) with { Star = null, StarIntensities = [.. new[] { 1, 0, 0.3 }.Select(mu => new StellarIntensity(mu, Line(7 * (0.4 + (0.6 * mu)), -3.5 * (0.4 + (0.6 * mu)), 2)))] };
        Assert.That(Simulator.Run(table).Flux(), Is.EqualTo(Simulator.Run(law).Flux()).Within(1e-3).Percent);
    }

    [Test]
    public void Lines_that_deepen_toward_the_limb_deepen_the_flux_by_a_third_of_that()
    {
        SimulationSettings weak = Bare.WithLinearLaw(0) with { Star = Line(1, -0.001, 2) };
        SimulatedTransits plain = Simulator.Run(weak), varied = Simulator.Run(weak with { CentreToLimb = 0.6 });
        Assert.That(varied.Moments(varied.Row(0)).Area / plain.Moments(plain.Row(0)).Area, Is.EqualTo(1.2).Within(1e-3));
    }
}
