using System.Net;
using Tsd.Fits;

namespace Tsd.Cli.Reports;

/// <summary>Writes the report: one page with no script and nothing to fetch. All text from files passes through <see cref="Text"/>.</summary>
internal sealed class HtmlReport(TextWriter page, ReportContent content, CancellationToken cancellationToken)
{
    private const int Wide = 1000, Half = 490;

    // With more segments than this, each is folded until it is asked for.
    private const int MostUnfolded = 3;

    // As many as the style sheet's height of a table shows.
    private const int RowsInView = 13;

    private readonly InversionResult result = content.Result;

    public static void Write(string path, ReportContent content, CancellationToken cancellationToken) => AtomicFile.Write(
        path,
        stream =>
        {
            using var page = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            new HtmlReport(page, content, cancellationToken).Write();
        },
        cancellationToken);

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private void Write()
    {
        using var style = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream("report.css")!);
        page.WriteLine($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <title>{Text(content.Title)}: TSD report</title>
            <style>{style.ReadToEnd()}</style>
            </head>
            <body>
            <h1>{Text(content.Title)}</h1>
            <p class="note">Transmission Spectroscopy Decomposition of {ResultSummary.Size(result)}.
            <a href="#segments">Segments</a> · <a href="#exposures">Exposures</a> · <a href="#convergence">Convergence</a> · <a href="#settings">Settings</a></p>
            """);
        WriteStatus();
        WriteSegments();
        page.WriteLine("<h2 id='exposures'>Exposures</h2>");
        WritePairs(RunCharts.Exposures(content));
        page.WriteLine("<h2 id='convergence'>Convergence</h2>");
        WritePairs(RunCharts.Convergence(result));
        page.WriteLine("<h2 id='settings'>Settings</h2>");
        WriteTable(ResultSummary.SettingsTable(result));
        page.WriteLine("</body>\n</html>");
    }

    private void WriteStatus()
    {
        page.WriteLine($"<div class='status{(result.Converged ? "" : " bad")}'>{string.Concat(ResultSummary.Sentences(result).Select(s => $"<p>{Text(s)}</p>"))}</div>");
        WriteWarnings([.. result.Warnings]);
    }

    private void WriteWarnings(string[] warnings)
    {
        if (warnings.Length > 0)
        {
            page.WriteLine($"<div class='status caution'><b>{Words.Count(warnings.Length, "warning")}</b><ul>{string.Concat(warnings.Select(w => $"<li>{Text(w)}</li>"))}</ul></div>");
        }
    }

    private void WriteSegments()
    {
        page.WriteLine("""
            <h2 id="segments">Segments</h2>
            <p class="note">P is the share of the star's disk that the planet hides, so absorption in its atmosphere makes a peak.
            Neighbouring values of P are not independent: there is about one for each step of the resolution.
            A good fit has a chi-square per point near 1, and residuals that look like noise.</p>
            """);
        if (result.Segments.Count > MostUnfolded)
        {
            WriteChart(SpectrumCharts.Overview(content), 260);
        }

        WriteTable(ResultSummary.SegmentTable(result), linked: true);
        if (content.Truth is { } truth)
        {
            page.WriteLine("<p class='note'>This cube is simulated. The inversion did not see its truth; this is how well P came back.</p>");
            WriteTable(ResultSummary.ScoreTable(result, truth));
        }

        for (int s = 0; s < result.Segments.Count; s++)
        {
            WriteSegment(s);
        }
    }

    private void WriteSegment(int s)
    {
        SegmentResult segment = result.Segments[s];
        string label = $"Segment {content.SegmentNumbers[s]}: {Words.Range(segment.WavelengthsNm.ToArray(), "F1")} nm, order {segment.Order}, detector {segment.Detector}";

        // A link to something inside a folded section unfolds it.
        page.WriteLine($"<details{(result.Segments.Count <= MostUnfolded ? " open" : "")}><summary>{Text(label)}</summary><div id='segment-{s}' style='scroll-margin-top:3em'>");
        page.WriteLine($"<p class='note'>{Text(ResultSummary.Smoothing(segment))}</p>");
        WriteWarnings(result.Segments.Count > 1 ? [.. ResultSummary.WarningsOn(result, content.SegmentNumbers[s])] : []);
        var spectra = new SpectrumCharts(content, s);
        var images = new DataImages(content, s);
        WriteChart(spectra.Planet(), 280);
        foreach (Chart? chart in new[] { spectra.CloseUp(), spectra.Sides(), spectra.Star(), spectra.Tellurics(), images.Data(), images.Residuals() })
        {
            WriteChart(chart, 210);
        }

        page.WriteLine("</div></details>");
    }

    private void WriteChart(Chart? chart, int height, int width = Wide)
    {
        cancellationToken.ThrowIfCancellationRequested();
        page.Write(chart is null ? "" : SvgChart.Figure(chart, width, height));
    }

    private void WritePairs(IEnumerable<Chart> charts)
    {
        page.WriteLine("<div class='pair'>");
        foreach (Chart chart in charts)
        {
            WriteChart(chart, 230, Half);
        }

        page.WriteLine("</div>");
    }

    private void WriteTable(string[][] rows, bool linked = false)
    {
        page.WriteLine($"<div class='scroll'><table><tr>{string.Concat(rows[0].Select(title => $"<th>{Text(title)}</th>"))}</tr>");
        foreach ((int s, string[] row) in rows.Skip(1).Index())
        {
            page.WriteLine($"<tr>{string.Concat(row.Select((cell, i) => linked && i == 0 ? $"<td><a href='#segment-{s}'>segment {Text(cell)}</a></td>" : $"<td>{Text(cell)}</td>"))}</tr>");
        }

        page.WriteLine(rows.Length > 1 + RowsInView ? $"</table></div><p class='note'>{rows.Length - 1} rows; the table scrolls.</p>" : "</table></div>");
    }
}
