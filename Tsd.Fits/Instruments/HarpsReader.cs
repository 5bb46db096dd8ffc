using MathNet.Numerics;
using Tsd.Geometry;
using Tsd.Preparation;

namespace Tsd.Fits.Instruments;

/// <summary>Reads fibre A's <c>e2ds</c> files of HARPS and HARPS-N. Wavelengths are in air, and orders are the image's rows, counted from 0.</summary>
public sealed class HarpsReader : IInstrumentReader
{
    // An extracted pixel adds up the read noise of about this many detector pixels.
    private const double PixelsAcrossOrder = 6, UsualReadNoise = 4;

    /// <inheritdoc/>
    public string Name => "HARPS or HARPS-N e2ds";

    /// <inheritdoc/>
    public bool Recognizes(FitsFile file)
    {
        ArgumentNullException.ThrowIfNull(file);
        FitsHeader header = file.Primary.Header;

        // A cross-correlation file is an image with the same header.
        bool isCorrelation = Path.GetFileName(file.Path).Contains("_ccf_", StringComparison.Ordinal) || header.FindText("CTYPE1")?.Trim() == "km/s";
        return header.IsInstrument("HARPS", "HARPN", "HARPS-N", "HARPSN") && file.Primary.Axes.Length == 2 && !file.IsSecondFibre() && !isCorrelation
            && header.FindText($"{Prefix(header)} DPR CATG")?.StartsWith("CAL", StringComparison.Ordinal) != true;
    }

    /// <inheritdoc/>
    public ObservedSpectrum Read(FitsFile file)
    {
        ArgumentNullException.ThrowIfNull(file);
        FitsHeader header = file.Primary.Header;
        FitsImage image = file.Primary.AsImage();
        if (image.Shape is not [> 0 and <= TransitCube.MaxSegments and var orders, > 1 and <= TransitCube.MaxPixels and var pixels])
        {
            throw header.Place.Fault($"The shape is {WavelengthGrid.Describe(image.Shape)}; an e2ds image is [order, pixel].");
        }

        string prefix = Prefix(header);
        int terms = 1 + (int)header.Count($"{prefix} DRS CAL TH DEG LL", limit: 10, fallback: 3);
        double readVariance = PixelsAcrossOrder * Math.Pow(header.FindNumber($"{prefix} DRS CCD SIGDET") ?? UsualReadNoise, 2);
        var segments = new Segment[orders];
        for (int order = 0; order < orders; order++)
        {
            double[] angstroms = [.. Enumerable.Range(order * terms, terms).Select(k => header.RequireNumber($"{prefix} DRS CAL TH COEFF LL{k}"))];
            double[] nm = new double[pixels], flux = new double[pixels], sigma = new double[pixels];
            image.ReadNumbers((long)order * pixels, flux);
            for (int i = 0; i < pixels; i++)
            {
                // Photon noise from the two neighbours: a pixel's own count would give more weight to downward noise, and deepen faint line cores.
                double counts = (flux[i == 0 ? 1 : i - 1] + flux[i == pixels - 1 ? i - 1 : i + 1]) / 2;
                sigma[i] = Math.Sqrt(Math.Max(double.IsFinite(counts) ? counts : flux[i], 0) + readVariance);
                nm[i] = Polynomial.Evaluate(i, angstroms) / 10;
            }

            segments[order] = new Segment(nm, flux, sigma) { Order = order };
        }

        var warnings = new List<string>();
        return new ObservedSpectrum
        {
            Segments = segments,
            StartMjdUtc = header.StartMjd(),
            ExposureSeconds = header.RequireNumber("EXPTIME"),
            Medium = WavelengthMedium.Air,
            Frame = WavelengthFrame.Observer,
            IsStabilized = true,
            BarycentricCorrectionKms = header.FindNumber($"{prefix} DRS BERV"),
            Site = header.IsInstrument("HARPS") && prefix == "ESO" ? header.SiteOr(prefix, Site.LaSilla, warnings) : Site.LaPalma,
            RaDeg = header.Pointing()?.Ra,
            DecDeg = header.Pointing()?.Dec,
            Warnings = warnings,
        };
    }

    private static string Prefix(FitsHeader header) => header.Contains("TNG DRS CAL TH COEFF LL0") || (!header.IsInstrument("HARPS") && !header.Contains("ESO DRS CAL TH COEFF LL0")) ? "TNG" : "ESO";
}
