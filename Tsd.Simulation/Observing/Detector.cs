namespace Tsd.Simulation;

/// <summary>Turns the light on one segment's pixels into a reduced spectrum with its noise and its defects.</summary>
internal sealed class Detector
{
    private readonly SimulationSettings settings;
    private readonly int segment;
    private readonly double[] response, noise;

    public Detector(SimulationSettings settings, int segment, double[] throughput)
    {
        (this.settings, this.segment) = (settings, segment);
        Instrument instrument = settings.Instrument;
        response = instrument.Blaze ? [.. throughput.Select((t, p) => t * instrument.Segments[segment].Blaze(p, throughput.Length))] : throughput;
        noise = new double[throughput.Length];

        // The root of N/√(N + r²) = S/N.
        double square = settings.Snr * settings.Snr;
        ContinuumCounts = (square + Math.Sqrt(square * (square + (4 * instrument.ReadNoise * instrument.ReadNoise)))) / 2;
    }

    /// <summary>The electrons in a pixel of the continuum, without losses.</summary>
    public double ContinuumCounts { get; }

    /// <summary>Replaces light, whose continuum is 1, by the recorded flux, and writes its error.</summary>
    public void Record(int night, int exposure, Span<double> flux, Span<double> sigma)
    {
        int noiseSeed = settings.NoiseSeed ?? settings.Seed;
        if (!settings.NoiseFree)
        {
            new SeededRandom(noiseSeed, Draw.Noise, segment, night, exposure).FillNormal(noise);
        }

        var shape = new SeededRandom(settings.Seed, Draw.Continuum, segment, night, exposure);
        double slope = settings.ContinuumError * shape.Normal(), bend = settings.ContinuumError * shape.Normal();
        double readVariance = settings.Instrument.ReadNoise * settings.Instrument.ReadNoise, perPixel = 2.0 / (flux.Length - 1);
        bool removed = settings.Instrument.ResponseRemoved;
        for (int p = 0; p < flux.Length; p++)
        {
            double x = (p * perPixel) - 1, counts = flux[p] * ContinuumCounts * response[p] * (1 + (slope * x) + (bend * ((x * x) - (1.0 / 3))));

            // The floor keeps a weight finite where neither photons nor the read-out add noise.
            double error = Math.Sqrt(Math.Max(Math.Max(counts, 0) + readVariance, 1)), gain = !removed ? 1 : response[p] > 0 ? 1 / response[p] : double.NaN;
            (flux[p], sigma[p]) = ((counts + (error * noise[p])) * gain, error * gain);
        }

        var defects = new SeededRandom(noiseSeed, Draw.BadPixels, segment, night, exposure);
        foreach (int p in Scatter(defects, settings.HotPixels, flux.Length))
        {
            flux[p] += ContinuumCounts * defects.Uniform(0.1, 2);
        }

        foreach (int p in Scatter(defects, settings.DeadPixels, flux.Length))
        {
            flux[p] = double.NaN;
        }
    }

    private static IEnumerable<int> Scatter(SeededRandom random, double share, int pixels)
    {
        double rate = -Math.Log(1 - share);
        for (double at = random.Gap() / rate; share > 0 && at < pixels; at = Math.Floor(at) + 1 + (random.Gap() / rate))
        {
            yield return (int)at;
        }
    }
}
