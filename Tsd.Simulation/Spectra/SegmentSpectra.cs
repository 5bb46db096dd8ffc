using System.Numerics.Tensors;

namespace Tsd.Simulation;

/// <summary>The star, the planet and the sky around one segment, at full resolution on a fine grid, each in its rest frame.</summary>
internal sealed class SegmentSpectra
{
    // 2·H·Rp/R★² as a share of the depth: about that of WASP-107 b.
    private const double DepthPerScaleHeight = 0.045;
    private const double LeastCoverage = 0.95;

    private readonly SimulationSettings settings;
    private readonly SyntheticSpectra synthetic;
    private readonly FineGrid grid;
    private readonly double[] wavelengthsNm;

    public SegmentSpectra(SimulationSettings settings, FineGrid grid, double[] wavelengthsNm)
    {
        (this.settings, this.grid, this.wavelengthsNm) = (settings, grid, wavelengthsNm);
        synthetic = new SyntheticSpectra(grid, settings.Seed);
    }

    /// <summary>The optical depth of a transmission, kept finite in black cores.</summary>
    public static double[] DepthOf(double[] transmission) => Array.ConvertAll(transmission, t => -Math.Log(Math.Max(t, 1e-30)));

    /// <summary>The spectra that <see cref="StellarSurface"/> mixes, in its order.</summary>
    public double[][] StarBases()
    {
        double[][] quiet;
        if (settings.StarIntensities.Count > 0)
        {
            quiet = [.. settings.StarIntensities.OrderBy(i => i.Mu).Select(i => Rebin(i.Spectrum, "star"))];
        }
        else
        {
            double[] local = settings.Star is null ? synthetic.Star() : Rebin(settings.Star, "star");
            quiet = settings.CentreToLimb == 0 ? [local] : [Deepen(local, 1 + settings.CentreToLimb), local];
        }

        return settings.Spots.Count == 0 ? quiet : [.. quiet, .. quiet.Select(basis => Deepen(basis, settings.SpotLineStrength))];
    }

    /// <summary>P for the whole planet, or for its morning and its evening limb where they differ.</summary>
    public double[][] PlanetLimbs(double depth)
    {
        double[] whole = settings.Planet is null
            ? Array.ConvertAll(synthetic.PlanetHeight(), height => depth * (1 + (DepthPerScaleHeight * height)))
            : Rebin(settings.Planet, "planet");
        return Array.ConvertAll(settings.Morning == settings.Evening ? [settings.Morning] : new[] { settings.Morning, settings.Evening }, limb =>
        {
            double[] own = limb.Spectrum is null ? whole : Rebin(limb.Spectrum, "planet");
            double floor = TensorPrimitives.Min<double>(own), strength = settings.PlanetStrength * limb.Strength;
            return VelocityKernel.Of([(limb.WindKms / grid.StepKms, 1)]).Apply(Array.ConvertAll(own, p => floor + (strength * (p - floor))));
        });
    }

    /// <summary>Zenith optical depths: one that does not vary, and those that humidity scales, which the nights take in turn.</summary>
    public (double[] Dry, double[][] Wet) TelluricDepths()
    {
        double[] Scaled(double[] depth, double airmass) => Array.ConvertAll(depth, tau => tau * settings.TelluricStrength / airmass);
        return settings.Tellurics.Count == 0
            ? (Scaled(synthetic.DryDepth(), 1), [Scaled(synthetic.WaterDepth(), 1)])
            : (new double[grid.Count], [.. settings.Tellurics.Select(t => Scaled(DepthOf(Rebin(WithoutGap(t), "telluric")), settings.TelluricAirmass))]);
    }

    public double[] SkyEmission() => synthetic.SkyEmission(settings.Instrument.ProfileSigmaKms);

    /// <summary>The share of the light that the instrument passes, on the pixels.</summary>
    public double[] Throughput() => settings.Instrument.Throughput is { } throughput
        ? Array.ConvertAll(grid.Read(Rebin(throughput, "throughput"), wavelengthsNm), t => Math.Max(t, 0))
        : Array.ConvertAll(wavelengthsNm, _ => 1.0);

    // Multiplies the lines' optical depth, measured from the highest point.
    private static double[] Deepen(double[] spectrum, double factor)
    {
        double top = TensorPrimitives.Max<double>(spectrum);
        return Array.ConvertAll(spectrum, x => top * Math.Pow(Math.Max(x / top, 1e-30), factor));
    }

    // A model fitted to other detectors has gaps, which interpolation would turn into a clear sky.
    private Spectrum WithoutGap(Spectrum telluric)
    {
        ReadOnlySpan<double> nm = telluric.WavelengthsNm.Span;
        for (int i = 2; i < nm.Length; i++)
        {
            if (nm[i] - nm[i - 1] > 100 * (nm[i - 1] - nm[i - 2]) && Overlap(nm[i - 1], nm[i]) > 1 - LeastCoverage)
            {
                throw new ArgumentException(FormattableString.Invariant(
                    $"The telluric spectrum has no samples from {nm[i - 1]:F2} to {nm[i]:F2} nm, but a segment runs from {wavelengthsNm[0]:F2} to {wavelengthsNm[^1]:F2} nm. Choose segments that it covers."));
            }
        }

        return telluric;
    }

    // The share of the segment between two wavelengths.
    private double Overlap(double firstNm, double lastNm) => (Math.Min(lastNm, wavelengthsNm[^1]) - Math.Max(firstNm, wavelengthsNm[0])) / (wavelengthsNm[^1] - wavelengthsNm[0]);

    private double[] Rebin(Spectrum spectrum, string name)
    {
        spectrum = spectrum.In(WavelengthMedium.Vacuum);
        double first = spectrum.WavelengthsNm.Span[0], last = spectrum.WavelengthsNm.Span[^1];
        Check.That(
            Overlap(first, last) >= LeastCoverage,
            $"The {name} spectrum covers {first:F2} to {last:F2} nm, but a segment runs from {wavelengthsNm[0]:F2} to {wavelengthsNm[^1]:F2} nm. Choose segments that it covers.");
        return grid.Rebin(spectrum);
    }
}
