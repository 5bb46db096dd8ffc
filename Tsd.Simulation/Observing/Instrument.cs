namespace Tsd.Simulation;

/// <summary>A spectrograph. Its profile is a Gaussian, which each pixel then integrates.</summary>
public sealed record Instrument
{
    /// <summary>
    /// CRIRES+ in the K2148 setting: orders 28 to 23 on three detectors of 2048 pixels, from 1972 to 2453 nm. Segment 3·(28 − order) + detector − 1
    /// counts from the blue: 1 is a water forest, 7 has weak lines, and 13 has CO.
    /// </summary>
    public static Instrument CriresK2148 { get; } = new()
    {
        Segments = [.. from order in Enumerable.Range(23, 6).Reverse() from detector in Enumerable.Range(1, 3) select CriresSegment(order, detector)],
        Pixels = 2048,
        ResolvingPower = 100_000,
    };

    /// <summary>The segments.</summary>
    public required IReadOnlyList<SegmentLayout> Segments { get; init; }

    /// <summary>The pixels in each segment. Changing it keeps each segment's centre and pixel width.</summary>
    public required int Pixels { get; init; }

    /// <summary>λ over the full width at half maximum of the profile.</summary>
    public required double ResolvingPower { get; init; }

    /// <summary>The read noise of an extracted pixel in electrons.</summary>
    public double ReadNoise { get; init; } = 10;

    /// <summary>The share of the light passed at each wavelength, 1 where the stated S/N holds; null for 1 everywhere.</summary>
    public Spectrum? Throughput { get; init; }

    /// <summary>Whether each order's blaze dims its ends.</summary>
    public bool Blaze { get; init; }

    /// <summary>Whether blaze and throughput are divided out of the cube, as a pipeline would, so that they show only in the noise.</summary>
    public bool ResponseRemoved { get; init; } = true;

    internal double ProfileSigmaKms => PhysicalConstants.SpeedOfLightKms / ResolvingPower / Math.Sqrt(8 * Math.Log(2));

    /// <summary>A spectrograph whose segments follow each other without gaps.</summary>
    /// <param name="firstNm">The vacuum wavelength in nm at which the first segment begins.</param>
    /// <param name="segments">The number of segments.</param>
    /// <param name="pixels">The pixels in each.</param>
    /// <param name="resolvingPower">λ/Δλ.</param>
    /// <param name="pixelKms">A pixel's width in km/s; null for a third of the profile's width.</param>
    /// <exception cref="ArgumentException">The number of segments is out of range.</exception>
    public static Instrument Contiguous(double firstNm, int segments, int pixels, double resolvingPower = 100_000, double? pixelKms = null)
    {
        Check.Range("number of segments", segments, 1, TransitCube.MaxSegments);
        double width = pixelKms ?? (PhysicalConstants.SpeedOfLightKms / resolvingPower / 3), span = width * pixels / PhysicalConstants.SpeedOfLightKms;
        return new Instrument
        {
            Segments = [.. Enumerable.Range(0, segments).Select(s => new SegmentLayout(firstNm * Math.Exp((s + 0.5) * span), width) { Order = segments - s })],
            Pixels = pixels,
            ResolvingPower = resolvingPower,
        };
    }

    internal void Validate()
    {
        Check.Range("number of segments", Segments.Count, 1, TransitCube.MaxSegments);
        Check.Range("number of pixels", Pixels, 8, TransitCube.MaxPixels);
        Check.Range("resolving power", ResolvingPower, 5_000, 1_000_000);
        Check.Range("read noise", ReadNoise, 0, 1e6);
        foreach (SegmentLayout segment in Segments)
        {
            Check.Range("wavelength of a segment in nm", segment.CentreNm, 100, 30_000);
            Check.Range("pixel width in km/s", segment.PixelKms, 0.05, 30);
            Check.Range("width of a segment in km/s", segment.PixelKms * Pixels, 0, 150_000);
            Check.Range("change of dispersion", segment.DispersionChange, -0.5, 0.5);
            Check.That(Math.Abs(segment.BlazeRange.First) < 1 && Math.Abs(segment.BlazeRange.Last) < 1, $"The blaze range is {segment.BlazeRange}; it must lie between -1 and 1.");
        }
    }

    // Order times wavelength is one parabola along the focal plane, extrapolated from pipeline solutions of the K2192 and K2217 settings.
    private static SegmentLayout CriresSegment(int order, int detector)
    {
        const double Centre = 55_848, Slope = 0.1849, Curvature = -1.98e-6, Pitch = 2197, Half = 1024;
        static double Product(double x) => Centre + (x * (Slope + (x * Curvature)));
        double middle = (detector - 2) * Pitch, slope = Slope + (2 * Curvature * middle);
        return new SegmentLayout(Product(middle) / order, PhysicalConstants.SpeedOfLightKms * slope / Product(middle))
        {
            Order = order,
            Detector = detector,
            DispersionChange = 4 * Half * Curvature / slope,
            BlazeRange = (order * ((Product(middle - Half) / Centre) - 1), order * ((Product(middle + Half) / Centre) - 1)),
        };
    }
}
