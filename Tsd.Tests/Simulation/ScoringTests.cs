using Tsd.Simulation;
using static Tsd.Tests.Simulation.Cubes;

namespace Tsd.Tests.Simulation;

public class ScoringTests
{
    // Whole periods fit between the 60 pixels left out at each end.
    private static double[] Wave(double level, double amplitude, double shift = 0) => [.. Enumerable.Range(0, 520).Select(p => level + (amplitude * Math.Sin(Math.Tau * (p - shift) / 40)))];

    [Test]
    public void A_shifted_sine_has_its_closed_form_score_whatever_lies_at_the_ends()
    {
        double[] found = Wave(0.02, 0.001, 5);
        found[0] = found[^1] = 9;
        PlanetScore score = Score.OfPlanet(found, Wave(0.02, 0.001));
        Assert.That(score.Correlation, Is.EqualTo(Math.Cos(Math.PI / 4)).Within(1e-9));
        Assert.That(score.Rms, Is.EqualTo(0.001 * Math.Sqrt(1 - Math.Cos(Math.PI / 4))).Within(1e-12));
        Assert.That(score.PeakCorrelation, Is.EqualTo(1).Within(1e-9));
        Assert.That(score.PeakShiftPixels, Is.EqualTo(5));
    }

    [Test]
    public void A_flat_or_missing_spectrum_has_no_correlation()
    {
        Assert.That(Score.OfPlanet(Wave(0.02, 0.001), Wave(0.02, 1e-17)).Correlation, Is.NaN);
        Assert.That(Score.OfPlanet(Wave(double.NaN, 0), Wave(0.02, 0.001)).Rms, Is.NaN);
        Assert.That(() => Score.OfPlanet(new double[5], new double[6]), Throws.ArgumentException.With.Message.Contains("must match"));
    }

    [Test]
    public void The_star_is_scored_up_to_a_factor_and_the_sky_by_its_transmission()
    {
        double[] planet = Wave(0.02, 0.001);
        planet.AsSpan(100, 100).Fill(double.NaN);
        var result = new SegmentResult
        {
            WavelengthsNm = default,
            Star = Wave(300, 3),
            Planet = planet,
            OpticalDepth = [Wave(Math.Log(2), 0)],
            StarError = default,
            PlanetError = default,
            PlanetNoise = default,
            OpticalDepthError = [],
            Model = default,
            Used = default,
        };
        SegmentScore score = Score.Of(result, new SegmentTruth(Wave(1, 0), Wave(0.02, 0.001), [Wave(Math.Log(4), 0)]));
        Assert.That(score.StarRms, Is.EqualTo(0.01 / Math.Sqrt(2)).Within(1e-6));
        Assert.That(score.TransmissionRms, Is.EqualTo(0.25).Within(1e-12));
        Assert.That(score.Coverage, Is.EqualTo(0.75));
        Assert.That(score.Planet.Rms, Is.Zero);
    }

    [Test]
    public void Injecting_a_line_gives_what_simulating_it_gives()
    {
        SimulationSettings flat = Bare with { Star = null, TelluricStrength = 1, Smearing = false, ResolvedShadow = false, PinDepth = false, Planet = Line(Wasp107.System.TransitDepth!.Value, 0, 1) };
        SimulatedTransits without = Simulator.Run(flat), with = Simulator.Run(flat with { Planet = Line(Wasp107.System.TransitDepth!.Value, 0.01, 2) });
        double[] before = without.Flux(), injected = Injection.Inject(without.Cube, Line(0, 0.01, 2), 100_000).Segments[0].Flux.ToArray();
        Assert.That(injected, Is.EqualTo(with.Flux()).Within(0.003).Percent);
        Assert.That(injected.Zip(before, (a, b) => a / b).Min(), Is.LessThan(0.992));
        Assert.That(without.Flux(), Is.EqualTo(before));
    }

    [Test]
    public void Injection_takes_descending_and_missing_wavelengths_and_no_sigma()
    {
        TransitCube cube = Simulator.Run(Bare).Cube;
        double[] nm = [.. cube.Segments[0].WavelengthsNm.ToArray().Reverse()];
        nm[0] = double.NaN;
        var mirrored = new TransitCube(cube.Exposures, [new Segment(nm, cube.Segments[0].Flux)], cube.System);
        double[] Row(TransitCube c) => Injection.Inject(c, Line(0, 0.01, 2)).Segments[0].Flux.Slice(32 * 240, 240).ToArray();
        Assert.That(Row(mirrored).Reverse(), Is.EqualTo(Row(cube)).Within(0.001).Percent);
        Assert.That(() => Injection.Inject(Simulator.Run(Small).Cube, Line(0, 0.01, 2)), Throws.ArgumentException.With.Message.Contains("no data"));
    }
}
