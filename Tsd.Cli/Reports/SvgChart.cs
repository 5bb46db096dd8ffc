using System.Globalization;
using System.Net;
using System.Text;

namespace Tsd.Cli.Reports;

/// <summary>Draws a chart as SVG inside a page. The browser sets the text, so no font is needed here.</summary>
internal sealed class SvgChart
{
    private const int Left = 76, Right = 20, Top = 8, Bottom = 42;

    // Paths are in whole tenths of a pixel, which keeps them short.
    private const int Fine = 10;

    private static readonly CultureInfo Plain = CultureInfo.InvariantCulture;

    private readonly StringBuilder svg = new();
    private readonly Chart chart;
    private readonly Interval x, y;
    private readonly int width, height;

    private SvgChart(Chart chart, int width, int height)
    {
        this.chart = chart;
        (x, y) = (chart.XRange, chart.YRange);
        (this.width, this.height) = (width - Left - Right, height - Top - Bottom);
    }

    /// <summary>A figure with the chart's title and legend as its caption.</summary>
    public static string Figure(Chart chart, int width, int height)
    {
        string title = WebUtility.HtmlEncode(chart.Title);
        string body = chart.IsEmpty
            ? "<p class='note'>The data do not constrain this.</p>"
            : $"<svg viewBox='0 0 {width} {height}' role='img' aria-label='{title}'>{new SvgChart(chart, width, height).Draw()}</svg>";
        return $"<figure><figcaption><b>{title}</b>{(chart.IsEmpty ? "" : Legend(chart))}</figcaption>{body}</figure>\n";
    }

    /// <summary>Round values within a range, with their labels.</summary>
    public static IEnumerable<(double Value, string Label)> Ticks(Interval range, int most, bool logarithmic = false)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(range.Length / most)));
        double step = decade * Array.Find([1, 2, 5, 10], multiple => range.Length / (multiple * decade) <= most);
        step = logarithmic ? Math.Max(1, step) : step;
        double largest = Math.Max(Math.Abs(range.Low), Math.Abs(range.High));
        string format = largest is >= 1e7 or < 1e-4 ? "0.####e0" : $"F{Math.Clamp(-(int)Math.Floor(Math.Log10(step) + 1e-9), 0, 15)}";
        return Enumerable.Range(0, most + 1).Select(i => ((Math.Ceiling(range.Low / step) + i) * step) + 0.0).TakeWhile(value => value <= range.High)
            .Select(value => (value, logarithmic ? Math.Pow(10, value).ToString(Math.Abs(value) > 3.5 ? "0.#e0" : "0.####", Plain) : value.ToString(format, Plain)));
    }

    private static string Legend(Chart chart) => chart.Picture is { } picture
        ? string.Create(Plain, $"<span>{picture.Range.Low:G2} <i class='scale' style='background:linear-gradient(90deg,{string.Join(',', picture.Scale)})'></i> {picture.Range.High:G2}</span>")
            + $"<span><i class='band' style='background:{Raster.MissingColour}'></i> not used</span>"
        : string.Concat(chart.Curves.Where(c => c.Name.Length > 0).Select(c =>
            $"<span><i class='{(c.Upper is null ? "line" : "band")}' style='background:{c.Colour}'></i> {WebUtility.HtmlEncode(c.Name)}</span>"));

    private string Draw()
    {
        svg.Append(Plain, $"<g transform='translate({Left} {Top})'>");
        foreach ((double value, string label) in Ticks(x, width / 80))
        {
            double at = width * x.Fraction(value);
            svg.Append(Plain, $"<path class='grid' d='M{at:F1} 0V{height + 4}'/><text x='{at:F1}' y='{height + 18}'>{label}</text>");
        }

        foreach ((double value, string label) in Ticks(y, Math.Max(6, height / 30), chart.LogY))
        {
            double at = height * (1 - y.Fraction(value));
            svg.Append(Plain, $"<path class='grid' d='M-4 {at:F1}H{width}'/><text class='y' x='-7' y='{at + 4:F1}'>{label}</text>");
        }

        svg.Append(Plain, $"<svg width='{width}' height='{height}' viewBox='0 0 {Fine * width} {Fine * height}'>");
        if (chart.Picture is { } picture)
        {
            svg.Append(Plain, $"<image width='100%' height='100%' preserveAspectRatio='none' href='data:image/png;base64,{Convert.ToBase64String(picture.ToPng())}'/>");
        }

        foreach (Curve curve in chart.Curves)
        {
            Draw(curve);
        }

        return svg.Append(Plain, $"</svg><rect class='frame' width='{width}' height='{height}'/><text x='{width / 2}' y='{height + 36}'>{WebUtility.HtmlEncode(chart.XLabel)}</text>")
            .Append(Plain, $"<text transform='translate({14 - Left} {height / 2}) rotate(-90)'>{WebUtility.HtmlEncode(chart.YLabel)}</text></g>").ToString();
    }

    private void Draw(Curve curve)
    {
        svg.Append(curve.Upper is null ? $"<path class='curve' stroke='{curve.Colour}' d='" : $"<path fill='{curve.Colour}' d='");
        foreach (Range run in curve.Runs())
        {
            (int X, int Y)[] points = Points(curve.X[run], curve.Y[run]);
            Trace(curve.Upper is null
                ? Columns(points).SelectMany(Extremes)
                : Columns(points).Select(column => column.MaxBy(p => p.Y)).Concat(Columns(Points(curve.X[run], curve.Upper[run])).Select(column => column.MinBy(p => p.Y)).Reverse()));
        }

        svg.Append("'/>");
        if (curve.Dots)
        {
            svg.Append(Plain, $"<path class='dots' stroke='{curve.Colour}' d='");
            svg.AppendJoin("", curve.Runs().SelectMany(run => Points(curve.X[run], curve.Y[run])).Select(p => string.Create(Plain, $"M{p.X} {p.Y}h0"))).Append("'/>");
        }
    }

    /// <summary>The highest and the lowest point in their own order, so that thinning loses no narrow line.</summary>
    private static IEnumerable<(int X, int Y)> Extremes((int X, int Y)[] column)
    {
        (int X, int Y) high = column.MinBy(p => p.Y), low = column.MaxBy(p => p.Y);
        return column.Length <= 2 ? column : column.Where(p => p == high || p == low).Distinct();
    }

    /// <summary>Consecutive points that fall in one column of pixels.</summary>
    private static IEnumerable<(int X, int Y)[]> Columns((int X, int Y)[] points)
    {
        for (int start = 0, i = 1; i <= points.Length; i++)
        {
            if (i == points.Length || points[i].X / Fine != points[start].X / Fine)
            {
                yield return points[start..i];
                start = i;
            }
        }
    }

    private (int X, int Y)[] Points(double[] xs, double[] ys) =>
        [.. xs.Zip(ys, (a, b) => ((int)(Fine * width * Math.Clamp(x.Fraction(a), -1, 2)), (int)(Fine * height * Math.Clamp(1 - y.Fraction(b), -1, 2))))];

    private void Trace(IEnumerable<(int X, int Y)> points)
    {
        (int X, int Y)? last = null;
        foreach ((int X, int Y) point in points)
        {
            _ = last is { } from ? svg.Append(Plain, $" {point.X - from.X} {point.Y - from.Y}") : svg.Append(Plain, $"M{point.X} {point.Y}l0 0");
            last = point;
        }
    }
}
