using MathNet.Numerics.Statistics;

namespace Tsd.Simulation;

/// <summary>A spectrum in the planet's frame, ready to be read on one segment's pixels at any Doppler factor. It is 0 beyond its ends.</summary>
internal sealed class PlanetFrameTemplate
{
    private const int StepsPerPixel = 5;

    private readonly FineGrid grid;
    private readonly double[] values, places;

    private PlanetFrameTemplate(FineGrid grid, double[] values, double[] places) => (this.grid, this.values, this.places) = (grid, values, places);

    /// <summary>Averages the spectrum over a pixel, with room for the planet's velocities and <paramref name="marginKms"/> more; null where it misses the segment.</summary>
    public static PlanetFrameTemplate? Create(TransitCube cube, Segment segment, Spectrum spectrum, double marginKms, double? resolvingPower)
    {
        double[] wavelengths = segment.WavelengthsNm.ToArray(), valid = [.. wavelengths.Where(IsValid).Distinct().Order()];
        if (valid.Length < 2)
        {
            return null;
        }

        double step = valid.Zip(valid.Skip(1), (a, b) => Math.Log(b / a)).Median() / StepsPerPixel, sigma = (1 / resolvingPower / Math.Sqrt(8 * Math.Log(2)) / step) ?? 0;
        double doppler = cube.Exposures.Max(e => e.CoveredFraction > 0 ? Math.Abs(e.PlanetDoppler) : 0) + (marginKms / PhysicalConstants.SpeedOfLightKms);
        VelocityKernel profile = VelocityKernel.Gaussian(sigma).Then(VelocityKernel.Of([.. Enumerable.Range(0, StepsPerPixel).Select(k => ((double)k - (StepsPerPixel / 2), 1.0 / StepsPerPixel))]));
        FineGrid grid = FineGrid.Covering(valid[0], valid[^1], step).Padded((int)(-Math.Log(1 - doppler) / step) + profile.Reach + 3);
        double first = grid.IndexOf(spectrum.WavelengthsNm.Span[0]), last = grid.IndexOf(spectrum.WavelengthsNm.Span[^1]);
        if (last < 0 || first > grid.Count - 1)
        {
            return null;
        }

        double[] values = [.. grid.Rebin(spectrum).Select((value, i) => i > first - 0.5 && i < last + 0.5 ? value : 0)];

        // A pixel without a wavelength has no weight anywhere, so any place will do for it.
        return new PlanetFrameTemplate(grid, profile.Apply(values), Array.ConvertAll(wavelengths, nm => grid.IndexOf(IsValid(nm) ? nm : valid[0])));
    }

    public static bool IsValid(double wavelengthNm) => wavelengthNm is > 0 and < double.PositiveInfinity;

    public void Read(double doppler, Span<double> destination) => FineGrid.Read(values, places, -Math.Log(1 + doppler) / grid.Step, destination);
}
