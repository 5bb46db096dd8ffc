using MathNet.Numerics.Statistics;
using Tsd.Fits;
using Tsd.Preparation;

namespace Tsd.Tests.Preparation;

public class CleaningTests
{
    private static readonly CubePreparer ClipOnly = new() { MorphWavelengths = false, ContinuumDegree = null };

    [Test]
    public void Hot_cold_and_wide_cosmic_hits_go_and_nothing_else()
    {
        Dictionary<(int, int), double> hits = new() { [(0, 100)] = 0.1, [(7, 333)] = -0.1, [(12, 500)] = 0.6, [(12, 501)] = 0.8, [(12, 502)] = 0.6, [(19, 799)] = 3 };
        PreparedCube prepared = ClipOnly.Prepare(new Campaign { Change = (j, i, flux) => flux + hits.GetValueOrDefault((j, i)) }.Observe(), Campaign.System);
        Assert.That(prepared.Flux().Index().Where(datum => double.IsNaN(datum.Item)).Select(datum => Math.DivRem(datum.Index, 800)), Is.EquivalentTo(hits.Keys));
        Assert.That(prepared.Segments[0].ClippedCount, Is.EqualTo(hits.Count));
    }

    [Test]
    public void A_hit_is_clipped_before_resampling_can_spread_it()
    {
        var campaign = new Campaign { ErrorKms = (j, _) => j == 4 ? 1.5 : 0 };
        double[] Prepare(Campaign one) => (ClipOnly with { MorphWavelengths = true }).Prepare(one.Observe(), Campaign.System).Cube.Segments[0].Row(4)[380..420];
        double[] change = [.. Prepare(campaign with { Change = (j, i, flux) => (j, i) == (4, 400) ? 50 : flux }).Zip(Prepare(campaign), (hit, clean) => Math.Abs(hit - clean))];
        Assert.That(change.Count(double.IsNaN), Is.EqualTo(2));
        Assert.That(change.Where(double.IsFinite), Is.All.LessThan(3 / campaign.Snr));
    }

    [Test]
    public void A_planets_line_stays_however_strong_narrow_and_fast([Values(0.02, 0.3)] double depth, [Values(2.2, 10)] double fwhm, [Values(0.3, 17.3)] double pixelsPerExposure)
    {
        var campaign = new Campaign { Snr = 1000, Change = (j, i, flux) => j % 10 is > 2 and < 8 ? flux * (1 - (depth * Campaign.Line(i - 300 - (j * pixelsPerExposure), fwhm))) : flux };
        Assert.That(ClipOnly.Prepare(campaign.Observe(), Campaign.System).Segments[0].ClippedCount, Is.Zero);
    }

    [Test]
    public void A_saturated_core_keeps_its_negative_flux()
    {
        var campaign = new Campaign { Snr = 50, Change = (j, i, flux) => flux * Math.Exp(-(20 + j) * Campaign.Line(i - 400, 20)) };
        PreparedCube prepared = new CubePreparer().Prepare(campaign.Observe(), Campaign.System);
        double[] core = [.. Enumerable.Range(0, campaign.Count).SelectMany(j => prepared.Cube.Segments[0].Row(j)[392..408])];
        Assert.That(core, Has.None.NaN);
        Assert.That(core.Count(flux => flux < 0), Is.EqualTo(core.Length / 2).Within(15).Percent);
    }

    [Category(SharedData.Category)]
    [TestCase("clean")]
    [TestCase("continuum")]
    [TestCase("bad_pixels")]
    [TestCase("drift")]
    public void After_preparing_the_papers_model_recovers_the_planet_as_from_a_clean_cube(string name)
    {
        string path = SharedData.PathOf($"simulated/{name}.fits");
        TsdInversion inversion = TsdInversion.CreateBuilder().WithModelSelection(ModelSelection.None).Build();
        double Score(TransitCube cube) => Correlation.Pearson(inversion.Run(cube).Segments[0].Planet[60..^60].ToArray(), CubeTruth.Read(path).Segments[0].Planet[60..^60].ToArray());
        double prepared = Score(new CubePreparer().Refine(TransitCube.Read(path)).Cube), clean = Score(TransitCube.Read(SharedData.PathOf("simulated/clean.fits")));
        TestContext.Out.WriteLine($"{name}: CC {prepared:F3} after preparing, against {clean:F3} for the clean cube");
        Assert.That(prepared, Is.GreaterThan(clean - 0.04));
    }

    [Test]
    public void Normalising_removes_each_exposures_continuum_and_keeps_the_planets_line_and_the_signal_to_noise()
    {
        var flat = new Campaign { Tellurics = [10], Snr = 2000, Change = (j, i, flux) => flux * (1 - (j % 10 is > 2 and < 8 ? 0.03 * Campaign.Line(i - 300 - j, 8) : 0)) };
        ObservedSpectrum[] truth = flat.Observe(), bent = [.. truth.Select((spectrum, j) => spectrum.Edit((_, flux, sigma) =>
        {
            for (int i = 0; i < flux.Length; i++)
            {
                double x = flat.Place(i), continuum = 5000 * (1 + j) * (1 - (0.5 * x * x)) * (1 + (0.1 * Math.Sin(j) * x) + (0.05 * Math.Cos(j) * x * x));
                (flux[i], sigma[i]) = (flux[i] * continuum, sigma[i] * continuum);
            }
        }))];
        Segment result = new CubePreparer().Prepare(bent, Campaign.System).Cube.Segments[0];
        double[][] ratios = [.. truth.Select((spectrum, j) => result.Row(j).Zip(spectrum.Segments[0].Row(0), (after, before) => after / before).ToArray())];
        Assert.That(ratios[0], Is.All.EqualTo(1).Within(0.05));
        Assert.That(Enumerable.Range(0, flat.Pixels).Max(i => ratios.Select(row => row[i]).StandardDeviation()), Is.LessThan(1e-3));
        Assert.That(result.Flux.Span[123] / result.Sigma.Span[123], Is.EqualTo(truth[0].Segments[0].Flux.Span[123] * flat.Snr).Within(1e-6));
    }
}
