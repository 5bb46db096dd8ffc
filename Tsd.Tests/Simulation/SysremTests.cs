using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using Tsd.Simulation;
using static Tsd.Tests.Simulation.Cubes;

namespace Tsd.Tests.Simulation;

public class SysremTests
{
    private static readonly SimulationSettings Bright = new SimulationSettings { Segments = [13], PlanetStrength = 2, WaterChange = 0.1 }.WithPixels(1000);
    private static readonly double[] Velocities = [.. Enumerable.Range(-10, 21).Select(i => 3.0 * i)];

    [Test]
    public void With_equal_weights_passes_remove_the_leading_singular_vectors()
    {
        var normal = new Normal(0, 1, new Random(4));
        Matrix<double> data = (DenseMatrix.CreateRandom(12, 2, normal) * DenseMatrix.OfDiagonalArray([9.0, 3]) * DenseMatrix.CreateRandom(2, 50, normal)) + DenseMatrix.CreateRandom(12, 50, normal);
        var night = new NightResiduals((data.ToRowMajorArray(), [.. Enumerable.Repeat(1.0, 600)]), 50);
        night.RemoveMode();
        night.RemoveMode();
        var svd = data.Svd();
        Matrix<double> leading = svd.U.SubMatrix(0, 12, 0, 2);
        Assert.That(night.Values, Is.EqualTo((data - (leading * leading.Transpose() * data)).ToRowMajorArray()).Within(5e-3));
    }

    [TestCase(0)]
    [TestCase(9)]
    public void The_planet_is_found_at_its_velocity(double windKms)
    {
        var wind = new PlanetLimb { WindKms = windKms };
        TransitCube cube = Simulator.Run(Bright with { Morning = wind, Evening = wind }).Cube;
        double[] snr = new Sysrem().Run(cube).Correlate(Simulator.Run(Bright).Template(), Velocities).Snr.ToArray();
        Assert.That(Velocities[Array.IndexOf(snr, snr.Max())], Is.EqualTo(windKms));
        Assert.That(snr.Max(), Is.GreaterThan(10));
    }

    [Test]
    public void A_featureless_planet_is_not_found_and_leaves_noise()
    {
        SysremResiduals residuals = new Sysrem().Run(Simulator.Run(Bright with { PlanetStrength = 0 }).Cube);
        Assert.That(residuals.Correlate(Simulator.Run(Bright).Template(), Velocities).Snr.ToArray(), Is.All.InRange(-3.5, 3.5));
        Assert.That(residuals.Values[0].ToArray().Zip(residuals.Weights[0].ToArray(), (r, w) => w * r * r).Where(x => x > 0).Average(), Is.InRange(0.85, 1));
    }

    [Test]
    public void Bad_pixels_continua_and_missing_errors_cost_little()
    {
        SimulatedTransits clean = Simulator.Run(Bright);
        TransitCube dirty = Simulator.Run(Bright with { HotPixels = 0.002, DeadPixels = 0.01, ContinuumError = 0.02 }).Cube;
        var noSigma = new TransitCube(dirty.Exposures, dirty.Segments.Select(s => new Segment(s.WavelengthsNm, s.Flux)), dirty.System);
        double Snr(TransitCube cube) => new Sysrem().Run(cube).Correlate(clean.Template(), [0]).Snr.Span[0];
        Assert.That(new[] { Snr(dirty), Snr(noSigma) }, Is.All.EqualTo(Snr(clean.Cube)).Within(15).Percent);
    }

    [Test]
    public void Deep_tellurics_are_masked()
    {
        SimulatedTransits made = Simulator.Run(Bare with { Tellurics = [Line(1, -0.95, 6)], TelluricStrength = 1, NoiseFree = false });
        double[] weights = new Sysrem().Run(made.Cube).Weights[0][..240].ToArray(), depth = made.Truth.Segments[0].OpticalDepth[0].ToArray();
        Assert.That(weights.Where((_, p) => depth[p] > 1.3), Is.Not.Empty.And.All.Zero);
        Assert.That(weights.Where((_, p) => depth[p] < 0.7), Is.All.Positive);
    }

    [Test]
    public void The_mean_spectrum_takes_the_share_of_the_signal_that_stands_still()
    {
        // A line far wider than the planet's motion is the same in every exposure, so only the light curve's departure from its mean survives.
        SimulatedTransits made = Simulator.Run(Bare.WithLinearLaw(0) with { Instrument = Instrument.Contiguous(1998.7, 1, 390) });
        double[] f = [.. made.Cube.Exposures.Select(e => e.CoveredFraction)];
        IReadOnlyList<double> kept = new Sysrem { Passes = 1, ContinuumDegree = 0 }.SignalKept(made.Cube, Line(0.02, 0.001, 40));
        Assert.That(kept[0], Is.EqualTo(1 - (f.Average() * f.Sum() / f.Sum(x => x * x))).Within(0.015));
        Assert.That(kept[1], Is.Zero.Within(0.02));
    }
}
