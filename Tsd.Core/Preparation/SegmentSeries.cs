using static System.FormattableString;

namespace Tsd.Preparation;

/// <summary>One segment in every exposure, as the caller gave it. It chooses the common grid and cuts the rows at detector gaps.</summary>
internal sealed class SegmentSeries
{
    // A step this many times the usual one is a gap between detectors.
    private const double GapRatio = 3;

    private readonly IReadOnlyList<Segment?> rows;
    private readonly StripPlace[][] places;

    /// <param name="rows">One single-row segment for each exposure, in the observer's frame; null where an exposure lacks it.</param>
    /// <param name="names">What messages call each exposure.</param>
    /// <exception cref="ArgumentException">Wavelengths turn back, or the exposures cover different ranges.</exception>
    public SegmentSeries(IReadOnlyList<Segment?> rows, IReadOnlyList<string> names)
    {
        this.rows = rows;
        Reference = rows.First(row => row is not null)!;
        places = new StripPlace[rows.Count][];
        for (int j = 0; j < rows.Count; j++)
        {
            bool repeats = j > 0 && rows[j]?.WavelengthsNm.Equals(rows[j - 1]?.WavelengthsNm) == true;
            places[j] = repeats ? places[j - 1] : rows[j] is { } row ? Cut(row.WavelengthsNm.Span, names[j]) : [];
        }

        // The middle exposure's own grid, so that exposures which share it need no resampling.
        int[] ranked = [.. Enumerable.Range(0, rows.Count).Where(j => places[j].Length > 0).OrderBy(j => Extent(j).Low + Extent(j).High)];
        if (ranked.Length == 0)
        {
            return;
        }

        int middle = ranked[ranked.Length / 2];
        (Reference, Places) = (rows[middle]!, places[middle]);
        var common = Extent(middle);
        foreach (int j in ranked)
        {
            var own = Extent(j);
            if (Overlap(own, common) < 0.5 * Math.Min(own.High - own.Low, common.High - common.Low))
            {
                throw new ArgumentException(Invariant(
                    $"{names[j]}: {Label} covers {own.Low:F2} to {own.High:F2} nm, but {common.Low:F2} to {common.High:F2} nm in {names[middle]}. Prepare each instrument setting on its own."));
            }
        }
    }

    /// <summary>The row whose wavelengths and labels the cube takes.</summary>
    public Segment Reference { get; }

    /// <summary>Where each strip lies in <see cref="Reference"/>.</summary>
    public IReadOnlyList<StripPlace> Places { get; } = [];

    public string Label => $"order {Reference.Order}, detector {Reference.Detector}";

    public bool HasErrors => rows.Any(row => row is { Sigma.IsEmpty: false });

    /// <summary>Copies one strip out of the caller's arrays. Missing errors are estimated.</summary>
    public Strip Read(int strip)
    {
        var range = Extent(Reference, Places[strip]);
        return new Strip(Kms(Reference, Places[strip]), [.. rows.Select((row, j) =>
            places[j].Length > 0 && places[j].MaxBy(place => Overlap(Extent(row!, place), range)) is var own && Overlap(Extent(row!, own), range) > 0 ? Read(row!, own) : null)]);
    }

    private static Row? Read(Segment row, StripPlace place)
    {
        double[] flux = new double[place.Count], sigma = new double[place.Count];
        ReadOnlySpan<double> nm = row.WavelengthsNm.Span, givenFlux = row.Flux.Span, givenSigma = row.Sigma.Span;
        double estimate = givenSigma.IsEmpty ? Math.Max(RowStatistics.Noise(givenFlux), 1e-6 * Math.Abs(RowStatistics.Median(givenFlux))) : 0;
        for (int i = 0; i < place.Count; i++)
        {
            int pixel = place.PixelOf(i);
            sigma[i] = givenSigma.IsEmpty ? estimate : givenSigma[pixel];
            bool good = IsWavelength(nm[pixel]) && double.IsFinite(givenFlux[pixel]) && double.IsFinite(sigma[i]) && sigma[i] > 0;
            (flux[i], sigma[i]) = good ? (givenFlux[pixel], sigma[i]) : (double.NaN, double.NaN);
        }

        return RowStatistics.Quantile(flux, 0.9) > 0 ? new Row(Kms(row, place), flux, sigma) : null;
    }

    // A pixel without a wavelength inside a strip gets one from its neighbours, to keep the grid whole.
    private static double[] Kms(Segment row, StripPlace place)
    {
        ReadOnlySpan<double> nm = row.WavelengthsNm.Span;
        double[] kms = new double[place.Count];
        for (int i = 0, last = 0; i < kms.Length; i++)
        {
            if (IsWavelength(nm[place.PixelOf(i)]))
            {
                kms[i] = PhysicalConstants.SpeedOfLightKms * Math.Log(nm[place.PixelOf(i)]);
                for (int k = last + 1; k < i; k++)
                {
                    kms[k] = double.Lerp(kms[last], kms[i], (double)(k - last) / (i - last));
                }

                last = i;
            }
        }

        return kms;
    }

    private static bool IsWavelength(double nm) => double.IsFinite(nm) && nm > 0;

    private static double Overlap((double Low, double High) a, (double Low, double High) b) => Math.Min(a.High, b.High) - Math.Max(a.Low, b.Low);

    private static (double Low, double High) Extent(Segment row, StripPlace place) =>
        (row.WavelengthsNm.Span[place.PixelOf(0)], row.WavelengthsNm.Span[place.PixelOf(place.Count - 1)]);

    private (double Low, double High) Extent(int j) => (places[j].Min(place => Extent(rows[j]!, place).Low), places[j].Max(place => Extent(rows[j]!, place).High));

    private StripPlace[] Cut(ReadOnlySpan<double> nm, string name)
    {
        var pixels = new List<int>(nm.Length);
        var steps = new List<double>(nm.Length);
        for (int i = 0; i < nm.Length; i++)
        {
            if (IsWavelength(nm[i]))
            {
                if (pixels.Count > 0)
                {
                    steps.Add((nm[i] - nm[pixels[^1]]) / nm[i] / (i - pixels[^1]));
                }

                pixels.Add(i);
            }
        }

        double usual = RowStatistics.Median([.. steps]);
        var found = new List<StripPlace>();
        for (int k = 0, first = 0; k <= steps.Count; k++)
        {
            if (k < steps.Count && !(steps[k] * usual > 0))
            {
                throw new ArgumentException(Invariant($"{name}: the wavelengths of {Label} repeat or turn back at pixel {pixels[k + 1]} ({nm[pixels[k + 1]]} nm)."));
            }

            if (k == steps.Count || ((steps[k] / usual) - 1) * (pixels[k + 1] - pixels[k]) > GapRatio - 1 + (0.5 * (pixels[k + 1] - pixels[k] - 1)))
            {
                if (k > first)
                {
                    found.Add(new StripPlace(pixels[first], pixels[k] - pixels[first] + 1, usual < 0));
                }

                first = k + 1;
            }
        }

        return [.. found];
    }
}
