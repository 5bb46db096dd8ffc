namespace Tsd.Cli.Reports;

/// <summary>The charts of one segment's spectra.</summary>
internal sealed class SpectrumCharts(ReportContent content, int index)
{
    private const string PlanetLabel = "P = (Rp/R*)², %";
    private const double CloseUpKms = 200;

    private readonly SegmentResult segment = content.Result.Segments[index];
    private readonly SegmentTruth? truth = content.Truth?.Segments[index];
    private readonly double[] nm = content.Result.Segments[index].WavelengthsNm.ToArray();

    /// <summary>P of all segments side by side.</summary>
    public static Chart Overview(ReportContent content)
    {
        Chart[] charts = [.. content.Result.Segments.Select((_, s) => new SpectrumCharts(content, s).Planet())];
        IEnumerable<Curve> lines = charts.SelectMany((chart, s) => chart.Curves.Where(c => c.Colour == Colours.Recovered).Select(c => c with { Name = "", Colour = Colours.Of(2 * (s % 2)) }));

        // One segment with hardly any light must not flatten all the others.
        Interval[] ranges = [.. charts.Where(c => !c.IsEmpty).Select(c => c.YRange)];
        double typical = Robust.Median(ranges.Select(r => r.Length));
        return new("Planet, all segments", Axis(content, "planet"), PlanetLabel, [.. lines])
        {
            Y = Interval.Around(ranges.Where(r => r.Length <= 4 * typical).SelectMany(r => new[] { r.Low, r.High })),
        };
    }

    public Chart Planet()
    {
        double[] planet = Percent(segment.Planet), error = Percent(segment.PlanetError);
        List<Curve> curves = [new("recovered", Colours.Recovered, nm, planet)];
        if (truth is not null)
        {
            curves.Insert(0, new("truth", Colours.Truth, nm, Percent(truth.Planet)));
        }

        // The band flares where there are few data; the range follows the lines and the typical error.
        double typical = Robust.Median(error), middle = Robust.Median(planet);
        Interval range = Interval.Around([.. curves.SelectMany(c => c.Y), .. planet.Select(p => p - typical), .. planet.Select(p => p + typical)], 0.06);
        if (double.IsFinite(typical))
        {
            curves.Insert(0, new("±1σ", Colours.ErrorBand, nm, [.. planet.Zip(error, (p, e) => p - e)]) { Upper = [.. planet.Zip(error, (p, e) => p + e)] });
        }

        return new("Planet", Axis(content, "planet"), PlanetLabel, double.IsFinite(middle) ? curves : []) { X = Interval.Around(nm), Y = range };
    }

    /// <summary>P around the pixel that stands most errors above the median; null where there is no P or the segment is that short anyway.</summary>
    public Chart? CloseUp()
    {
        double[] planet = segment.Planet.ToArray(), error = segment.PlanetError.ToArray();
        double middle = Robust.Median(planet);
        bool weighted = error.Any(e => e > 0);
        double Height(int i) => (planet[i] - middle) / (weighted ? error[i] : 1);
        int peak = Enumerable.Range(0, nm.Length).Where(i => double.IsFinite(Height(i) + nm[i])).DefaultIfEmpty(-1).MaxBy(i => i < 0 ? 0 : Height(i));
        Interval all = Interval.Around(nm);
        double half = all.High * CloseUpKms / PhysicalConstants.SpeedOfLightKms;
        if (peak < 0 || all.Length < 4 * half)
        {
            return null;
        }

        double centre = Math.Clamp(nm[peak], all.Low + half, all.High - half);
        double[] near = Array.ConvertAll(nm, x => Math.Abs(x - centre) < 1.05 * half ? x : double.NaN);
        Chart whole = Planet();
        return whole with { Title = "Planet, around its highest peak (noise has one too)", X = new(centre - half, centre + half), Curves = [.. whole.Curves.Select(c => c with { X = near })] };
    }

    public Chart? Sides() => segment.Sides.Count == 0 ? null
        : new("Planet, side by side", Axis(content, "planet"), PlanetLabel, [.. segment.Sides.Select((side, k) => new Curve(side.Name, Colours.Of(k), nm, Percent(side.Planet)))]) { X = Interval.Around(nm) };

    public Chart Star()
    {
        double[] star = segment.Star.ToArray();
        double level = Robust.Quantile(star, 0.9);
        star = Array.ConvertAll(star, f => f / level);
        List<Curve> curves = [new(truth is null ? "" : "recovered", Colours.Recovered, nm, star)];
        if (truth?.Star.ToArray() is { } trueStar)
        {
            double factor = Robust.Median(star.Zip(trueStar, (f, t) => f / t));
            curves.Insert(0, new("truth, scaled", Colours.Truth, nm, Array.ConvertAll(trueStar, f => f * factor)));
        }

        return new("Star", Axis(content, "star"), "relative flux", curves) { X = Interval.Around(nm), Y = Interval.Around(star.Select(f => Math.Clamp(f, -0.1, 2)), 0.06) };
    }

    public Chart Tellurics()
    {
        Curve[] nights = [.. segment.OpticalDepth.Select((tau, n) => new Curve($"night {n}", Colours.Of(n), nm, Array.ConvertAll(tau.ToArray(), t => Math.Exp(-t))))];
        return new("Tellurics at the zenith", Axis(content, "observer"), "transmission", nights)
        {
            X = Interval.Around(nm),
            Y = Interval.Around(nights.SelectMany(c => c.Y).Select(t => Math.Min(t, 1.3)), 0.06),
        };
    }

    public static string Axis(ReportContent content, string frame) =>
        $"wavelength in the {frame}'s frame, nm{(content.Result.Medium == WavelengthMedium.Unknown ? "" : " " + Words.Medium(content.Result.Medium))}";

    private static double[] Percent(ReadOnlyMemory<double> values) => Array.ConvertAll(values.ToArray(), value => 100 * value);
}
