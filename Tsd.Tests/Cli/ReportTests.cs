using System.Net;
using CsCheck;
using SkiaSharp;
using Tsd.Cli;
using Tsd.Cli.Reports;
using Tsd.Tests.Files;

namespace Tsd.Tests.Cli;

public sealed class ReportTests : ScratchFixture
{
    [Test]
    [SetCulture("sv-SE")]
    public void The_page_is_self_contained_and_users_text_stays_text()
    {
        InversionResult result = Examples.Result();
        SegmentResult marked = result.Segments[1] with { PlanetRegularizer = Examples.Markup, Sides = [result.Segments[1].Sides[0] with { Name = Examples.Markup }] };
        result = result with { Segments = [result.Segments[0], marked, result.Segments[2]], ExposureTerms = new Dictionary<string, ReadOnlyMemory<double>> { [Examples.Markup] = result.Scale } };
        string page = Page(new ReportContent(Examples.Markup, Examples.Cube(), result, Examples.Truth()));
        Assert.That(page, Does.Not.Contain("<script").And.Not.Contain("alert('").And.Not.Contain("NaN").And.Not.Contain("−"));
        Assert.That(WebUtility.HtmlDecode(page).Split(Examples.Markup), Has.Length.GreaterThan(9));
        Assert.That(page.Split("href=").Skip(1).Select(rest => rest[1..]), Is.All.StartWith("#").Or.StartWith("data:image/png"));
        Assert.That(page, Does.Not.Contain("src=").And.Not.Contain("url(").And.Contain("Not converged"));
    }

    [Test]
    public void Many_segments_are_folded_under_an_overview()
    {
        int[] chosen = [.. Enumerable.Range(0, 72).Select(s => s % 3)];
        string page = Page(new ReportContent("many", Examples.Cube().SelectSegments(chosen), Examples.Result() with { Segments = [.. chosen.Select(s => Examples.Result().Segments[s])] }, null));
        Assert.That(page.Split("<details>"), Has.Length.EqualTo(73));
        Assert.That(page, Does.Contain("Planet, all segments").And.Contain("href='#segment-71'").And.Contain("id='segment-71'"));
    }

    [Test]
    public void Thinning_a_curve_keeps_a_line_of_one_pixel_and_a_gap()
    {
        double[] x = [.. Enumerable.Range(0, 50_000).Select(i => (double)i)], y = new double[x.Length];
        (y[12_345], y[30_000]) = (1, double.NaN);
        string svg = SvgChart.Figure(new Chart("", "", "", [new("", "#000000", x, y)]) { Y = new(0, 1) }, 1000, 150);
        string path = svg.Split("stroke='#000000' d='")[1].Split('\'')[0];
        Assert.That(path, Does.Contain(" -1000 ").And.Length.LessThan(12_000));
        Assert.That(path.Count(c => c == 'M'), Is.EqualTo(2));
    }

    [Test]
    public void Ticks_lie_in_range_and_their_labels_say_where() => Gen.Select(Gen.Double[-3000, 3000], Gen.Double[-3, 3]).Holds(
        500,
        drawn =>
        {
            var (low, exponent) = drawn;
            var range = new Interval(low, low + Math.Pow(10, exponent));
            (double Value, string Label)[] ticks = [.. SvgChart.Ticks(range, 6)];
            return ticks.Length is >= 2 and <= 7 && ticks.All(t => range.Fraction(t.Value) is >= -1e-6 and <= 1
                && Math.Abs(double.Parse(t.Label, System.Globalization.CultureInfo.InvariantCulture) - t.Value) < 1e-6 * range.Length);
        });

    [Test]
    public void An_image_decodes_to_its_colours()
    {
        using SKBitmap image = SKBitmap.Decode(new Raster(2, [-9, 0.5, double.NaN, 1], new(0, 1), ["#000000", "#ff0000", "#ffffff"]).ToPng());
        Assert.That(image.Pixels, Is.EqualTo(new[] { SKColors.Black, SKColors.Red, SKColor.Parse(Raster.MissingColour), SKColors.White }));
    }

    [Test]
    public void The_residual_image_has_the_first_exposure_at_the_bottom_and_marks_what_was_not_used()
    {
        Segment data = Examples.Cube().Segments[0];
        double[] model = [.. data.Flux.ToArray().Select((flux, i) => i < 2 ? flux - (3 * data.Sigma.Span[i]) : flux)];
        SegmentResult fit = Examples.Result().Segments[0] with { Model = model, Used = model.Select((_, i) => i < 48).ToArray() };
        double[] image = new DataImages(new ReportContent("", Examples.Cube(), Examples.Result() with { Segments = [fit] }, null), 0).Residuals().Picture.Values;
        Assert.That(image[..6], Is.All.NaN);
        Assert.That(image[24..], Is.EqualTo(new[] { 3 * Math.Sqrt(2), 0, 0, 0, 0, 0 }).Within(1e-9));
    }

    [Test]
    public void Warnings_name_segments_as_the_user_did() => Assert.That(
        ResultSummary.Renumber(Examples.Result() with { Warnings = ["Segments 0 to 2: A at 1 to 2: B.", "Segment 1: C.", "Night 1: D."] }, [7, 4, 9]).Warnings,
        Is.EqualTo(new[] { "Segments 7, 4, 9: A at 1 to 2: B.", "Segment 4: C.", "Night 1: D." }));

    [Test]
    public void A_segment_repeats_its_own_warnings() => Assert.That(
        ResultSummary.WarningsOn(Examples.Result() with { Warnings = ["Segments 0 to 2, 5: A.", "Segment 11: B.", "Segment 1: C.", "D."] }, "1"),
        Is.EqualTo(new[] { "A.", "C." }));

    private string Page(ReportContent content)
    {
        HtmlReport.Write(Folder.PathOf("report.html"), content, CancellationToken.None);
        return File.ReadAllText(Folder.PathOf("report.html"));
    }
}
