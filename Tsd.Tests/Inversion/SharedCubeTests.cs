using MathNet.Numerics.Statistics;
using Tsd.Fits;
using Tsd.Simulation;

namespace Tsd.Tests.Inversion;

/// <summary>The defaults on cubes from another simulator, and on real nights.</summary>
[Category(SharedData.Category)]
internal sealed class SharedCubeTests
{
    private static readonly TsdInversion Defaults = TsdInversion.CreateBuilder().Build();

    [TestCase("two_nights", new[] { 0.34, 0.28, 0.65 })]
    [TestCase("seven_nights", new[] { 0.65, 0.87 })]
    [TestCase("transit_data_luciferase_n2", new[] { 0.77 })]
    public void The_reference_solvers_recovery_is_matched(string name, double[] reference)
    {
        (InversionResult result, IReadOnlyList<SegmentScore> scores) = Invert(name, Defaults);
        Assert.That(result.Converged && result.Steps <= 20, $"{result.StopReason} after {result.Steps} steps");
        Assert.That(scores.Zip(reference, (score, cc) => score.Planet.Correlation - cc), Has.All.GreaterThan(-0.02));
        Assert.That(scores.Select(score => score.StarRms), Has.All.LessThan(name == "seven_nights" ? 0.004 : 0.015));
        Assert.That(scores.Select(score => score.TransmissionRms), Has.All.LessThan(name == "seven_nights" ? 0.004 : 0.015));
    }

    [TestCase("water", 0.60)]
    [TestCase("continuum", 0.66)]
    [TestCase("rotation", 0.64)]
    [TestCase("drift", 0.66)]
    [TestCase("bad_pixels", 0.66)]
    [TestCase("everything", 0.55)]
    public void The_papers_limitations_are_gone(string name, double least)
    {
        (InversionResult result, IReadOnlyList<SegmentScore> scores) = Invert(name, Defaults);
        Assert.That(result.Converged, Is.True);
        Assert.That(result.ChiSquarePerPoint, Is.LessThan(1.1));
        Assert.That(scores[0].Planet.Correlation, Is.GreaterThan(least));
    }

    [Test]
    public void On_clean_data_the_automatic_model_loses_nothing_and_detects_the_planet()
    {
        (InversionResult result, IReadOnlyList<SegmentScore> scores) = Invert("clean", Defaults);
        double paper = Invert("clean", TsdInversion.CreateBuilder().WithModelSelection(ModelSelection.None).Build()).Scores[0].Planet.Correlation;
        var template = new Spectrum(result.Segments[0].WavelengthsNm.Span, CubeTruth.Read(SharedData.PathOf("simulated/clean.fits"))!.Segments[0].Planet.Span);
        Assert.That(scores[0].Planet.Correlation, Is.GreaterThan(paper - 0.02));
        Assert.That(new PlanetLikelihood(result).Fit(template).Snr, Is.GreaterThan(10));
    }

    [Test]
    public void The_alternating_scheme_recovers_the_CO_segment()
    {
        TsdInversion paper = TsdInversion.CreateBuilder().WithModelSelection(ModelSelection.None).WithScheme(new AlternatingScheme()).Build();
        Assert.That(Invert("two_nights", paper, [2]).Scores[0].Planet.Correlation, Is.GreaterThan(0.58));
    }

    [Test]
    public void KELT9b_has_its_Halpha_line()
    {
        SegmentResult segment = Defaults.Run(TransitCube.Read(SharedData.PathOf("real/kelt9_halpha.fits"))).Segments[0];
        (double Kms, double Area)[] planet = Around(segment, 656.28);
        double[] surroundings = [.. planet.Where(p => Math.Abs(p.Kms) is > 100 and < 900).Select(p => p.Area)];
        double height = planet.Where(p => Math.Abs(p.Kms) < 8).Average(p => p.Area) - surroundings.Median();
        Assert.That(planet.MaxBy(p => p.Area).Kms, Is.InRange(-10, 10));
        Assert.That(height, Is.GreaterThan(0.005).And.GreaterThan(8 * surroundings.StandardDeviation()));
    }

    [Test]
    public void An_infrared_night_has_no_false_lines_and_keeps_an_injected_one()
    {
        const double LineNm = 1180.7;
        var cube = TransitCube.Read(SharedData.PathOf("real/hd149026_infrared.fits"));
        InversionResult result = Defaults.Run(cube);
        double[] sky = [.. result.Segments[2].Planet.ToArray().Where(double.IsFinite)];
        Assert.That(result.Segments[1].Planet.ToArray()[60..^60].StandardDeviation(), Is.LessThan(0.0008));
        Assert.That(sky.Select(area => Math.Abs(area - sky.Median())), Has.All.LessThan(0.004));

        double[] nm = cube.Segments[1].WavelengthsNm.ToArray(), line = Array.ConvertAll(nm, x => 0.01 * Math.Pow(0.5, Math.Pow(((x / LineNm) - 1) * Toy.C / 10, 2)));
        (double Kms, double Area)[] planet = Around(Defaults.Run(Injection.Inject(cube, new Spectrum(nm, line))).Segments[1], LineNm);
        double level = planet.Select(p => p.Area).Median();
        Assert.That(planet.Where(p => Math.Abs(p.Kms) < 25).Sum(p => p.Area - level) / line.Sum(), Is.InRange(0.6, 1.3));
    }

    private static (double Kms, double Area)[] Around(SegmentResult segment, double centreNm) =>
        [.. segment.WavelengthsNm.ToArray().Zip(segment.Planet.ToArray(), (nm, area) => (((nm / centreNm) - 1) * Toy.C, area)).Where(p => double.IsFinite(p.area))];

    private static (InversionResult Result, IReadOnlyList<SegmentScore> Scores) Invert(string name, TsdInversion inversion, int[]? segments = null)
    {
        string path = SharedData.PathOf($"simulated/{name}.fits");
        InversionResult result = inversion.Run(TransitCube.Read(path, segments));
        return (result, Score.Of(result, CubeTruth.Read(path, segments)!));
    }
}
