namespace Tsd.Simulation;

/// <summary>Where one segment lies in a spectrograph.</summary>
/// <param name="CentreNm">The vacuum wavelength of its middle in nm.</param>
/// <param name="PixelKms">The width of its middle pixel in km/s.</param>
public sealed record SegmentLayout(double CentreNm, double PixelKms)
{
    /// <summary>The echelle order, as a label.</summary>
    public int Order { get; init; }

    /// <summary>The detector, as a label.</summary>
    public int Detector { get; init; } = 1;

    /// <summary>The fraction by which a pixel's width in nm grows from the first pixel to the last.</summary>
    public double DispersionChange { get; init; } = -0.04;

    /// <summary>The distance of the first and the last pixel from the blaze peak, in free spectral ranges. The blaze is sinc² of it.</summary>
    public (double First, double Last) BlazeRange { get; init; } = (-0.4, 0.4);

    internal double[] WavelengthsNm(int pixels) => [.. Enumerable.Range(0, pixels).Select(p =>
    {
        double place = ((p + 0.5) / pixels) - 0.5;
        return CentreNm * (1 + (PixelKms * pixels / PhysicalConstants.SpeedOfLightKms * place * (1 + (DispersionChange * place / 2))));
    })];

    internal double Blaze(int pixel, int pixels) => Math.Pow(MathNet.Numerics.Trig.Sinc(double.Lerp(BlazeRange.First, BlazeRange.Last, pixel / (pixels - 1.0))), 2);
}
