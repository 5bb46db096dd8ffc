using MathNet.Numerics.Distributions;
using Tsd.Geometry;
using Tsd.Preparation;
using Tsd.Simulation;

namespace Tsd.Tests.Preparation;

/// <summary>Transits of WASP-107 b with Gaussian lines, evaluated exactly at each pixel so that no resampling enters the truth.</summary>
internal sealed record Campaign
{
    public const double C = PhysicalConstants.SpeedOfLightKms, Seconds = 300;

    public static readonly SystemParameters System = Wasp107.System;

    private static readonly double[] NightStarts = [59649.1625, 59998.2049];

    public int Nights { get; init; } = 2;

    public int PerNight { get; init; } = 10;

    public int Pixels { get; init; } = 800;

    public double Snr { get; init; } = 300;

    /// <summary>The number of telluric lines in each segment.</summary>
    public int[] Tellurics { get; init; } = [40];

    /// <summary>How far redward of the truth an exposure's stated wavelengths are, in km/s, at a place from −1 to 1.</summary>
    public Func<int, double, double> ErrorKms { get; init; } = (_, _) => 0;

    /// <summary>A velocity of the star in each exposure that the system does not know of.</summary>
    public Func<int, double> UnknownStarKms { get; init; } = _ => 0;

    /// <summary>Changes the noise-free flux, given the exposure, the pixel and the flux.</summary>
    public Func<int, int, double, double> Change { get; init; } = (_, _, flux) => flux;

    public int Count => Nights * PerNight;

    public static double Line(double distance, double fwhm) => Math.Abs(distance) > 4 * fwhm ? 0 : Math.Pow(2, -4 * distance * distance / (fwhm * fwhm));

    public double Place(int pixel) => (2.0 * pixel / Math.Max(1, Pixels - 1)) - 1;

    public ObservedSpectrum[] Observe()
    {
        var geometry = new TransitGeometry(System, Site.Paranal);
        var noise = new Normal(new Random(7));
        return [.. Enumerable.Range(0, Count).Select(j =>
        {
            double start = NightStarts[j / PerNight] + (0.19 * (j % PerNight) / PerNight);
            Exposure exposure = geometry.Expose(start, Seconds);
            return new ObservedSpectrum
            {
                Segments = [.. Tellurics.Select((_, s) => Expose(j, s, exposure, noise))],
                StartMjdUtc = start,
                ExposureSeconds = Seconds,
                Site = Site.Paranal,
                Medium = WavelengthMedium.Vacuum,
                Frame = WavelengthFrame.Observer,
            };
        })];
    }

    // A pixel is 1 km/s, and the spectrum slides over the detector while the stated wavelengths stay.
    private Segment Expose(int j, int s, Exposure exposure, Normal noise)
    {
        var random = new Random(s);
        (double At, double Depth)[] Lines(int count) => [.. Enumerable.Range(0, count).Select(_ => (Pixels * random.NextDouble(), 0.05 + (0.45 * random.NextDouble())))];
        var (star, sky) = (Lines(25), Lines(Tellurics[s]));
        double[] nm = new double[Pixels], flux = new double[Pixels], sigma = new double[Pixels];
        for (int i = 0; i < Pixels; i++)
        {
            double seen = i - ErrorKms(j, Place(i)), atStar = seen - (C * exposure.StarDoppler) - UnknownStarKms(j);
            double depth = star.Sum(line => line.Depth * Line(atStar - line.At, 6)) + (exposure.Airmass * (1 + (0.3 * (j / PerNight))) * sky.Sum(line => line.Depth * Line(seen - line.At, 4)));
            (nm[i], sigma[i]) = ((2200 + (50 * s)) * Math.Exp(i / C), 1 / Snr);
            flux[i] = Change(j, i, Math.Exp(-depth)) + (sigma[i] * noise.Sample());
        }

        return new Segment(nm, flux, sigma) { Order = s };
    }
}

internal static class SpectrumEdits
{
    public static double[] Row(this Segment segment, int exposure) => segment.Flux.Slice(exposure * segment.PixelCount, segment.PixelCount).ToArray();

    public static double[] Flux(this PreparedCube prepared) => prepared.Cube.Segments[0].Flux.ToArray();

    /// <summary>A copy whose segments' wavelengths, flux and errors have been changed in place.</summary>
    public static ObservedSpectrum Edit(this ObservedSpectrum spectrum, Action<double[], double[], double[]> edit) => spectrum with
    {
        Segments = [.. spectrum.Segments.Select(segment =>
        {
            double[] nm = segment.WavelengthsNm.ToArray(), flux = segment.Flux.ToArray(), sigma = segment.Sigma.ToArray();
            edit(nm, flux, sigma);
            return new Segment(nm, flux, sigma) { Order = segment.Order };
        })],
    };

    public static void Times(this double[] values, double factor) => System.Numerics.Tensors.TensorPrimitives.Multiply(values, factor, values);
}
