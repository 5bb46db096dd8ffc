using Tsd.Preparation;

namespace Tsd.Samples;

/// <summary>Makes a cube of exposures that each have their own wavelengths, with no file.</summary>
internal static class OwnFrames
{
    public static bool Run()
    {
        Frame[] frames = [.. Enumerable.Range(0, 6).Select(Observe)];
        var system = new SystemParameters([new("ra_deg", 188.386), new("dec_deg", -10.146), new("rv_star", 0)]);

        IEnumerable<ObservedSpectrum> spectra = frames.Select(frame => new ObservedSpectrum
        {
            Segments = [new Segment(frame.WavelengthsNm, frame.Flux, frame.Sigma)], // a solution for each exposure
            StartMjdUtc = frame.MjdObs,
            ExposureSeconds = frame.Seconds,
            Site = Tsd.Geometry.Site.Paranal,
            Medium = WavelengthMedium.Vacuum,
            Frame = WavelengthFrame.Barycentric,
        });
        PreparedCube prepared = new CubePreparer { ClipSigma = 6 }.Prepare(spectra, system);

        // The line is at rest against the barycentre, so the observer sees it at 1 + γ times its wavelength.
        Segment segment = prepared.Cube.Segments[0];
        int deepest = segment.Flux[..segment.PixelCount].ToArray().Index().Where(datum => double.IsFinite(datum.Item)).MinBy(datum => datum.Item).Index;
        double restNm = segment.WavelengthsNm.Span[deepest] / (1 + prepared.Cube.Exposures[0].StarDoppler);
        Console.WriteLine($"{prepared.Cube.Exposures.Count} exposures on one grid; the line is at {restNm:F2} nm in the star's frame.");
        return Math.Abs(restNm - 2302) < 0.01;
    }

    private static Frame Observe(int index)
    {
        double[] nm = [.. Enumerable.Range(0, 512).Select(i => 2300 + (0.008 * i) + (0.002 * index))];
        return new Frame(nm, Array.ConvertAll(nm, x => 1 - (0.5 * Math.Exp(-Math.Pow((x - 2302) / 0.03, 2)))), Array.ConvertAll(nm, _ => 0.01), 59_680.1 + (0.01 * index), 300);
    }

    private sealed record Frame(double[] WavelengthsNm, double[] Flux, double[] Sigma, double MjdObs, double Seconds);
}
