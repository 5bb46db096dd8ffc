using System.Numerics.Tensors;

namespace Tsd.Preparation;

/// <summary>A first offset for each exposure by cross-correlation, good to a fraction of a line's width.</summary>
internal static class CoarseAlignment
{
    // Offsets between two exposures are sought up to this size, in steps of this size.
    private const double ReachKms = 12, StepKms = 0.1;

    // How much the other strips count when one strip's correlation has two peaks.
    private const double SharedWeight = 0.5;

    private static readonly double[] Trials = [.. Enumerable.Range(0, 1 + (2 * (int)(ReachKms / StepKms))).Select(k => (k * StepKms) - ReachKms)];

    /// <summary>
    /// Scores each trial offset of each exposure against the best exposure, [exposure][trial]. Tellurics correlate at the offset itself and
    /// the star at the offset plus its change of velocity, so the sum of the two peaks only at the true one.
    /// </summary>
    public static float[]?[] Correlate(Strip strip, IReadOnlyList<Exposure> exposures, CancellationToken cancellation)
    {
        float[]?[] scores = new float[strip.Rows.Length][];
        if (strip.Grid.Length < TelluricFit.FewestPixels)
        {
            return scores;
        }

        double[] grid = TelluricFit.EvenGrid(strip);
        int best = Enumerable.Range(0, scores.Length).MaxBy(j => Quality(strip.Rows[j]));
        if (Edges(strip.Rows[best], grid) is not { } reference)
        {
            return scores;
        }

        for (int j = 0; j < scores.Length; j++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Edges(strip.Rows[j], grid) is { } edges)
            {
                var known = new Dictionary<int, double>();
                double Lag(int lag) => known.TryGetValue(lag, out double value) ? value : known[lag] = Math.Abs(lag) >= grid.Length ? 0 : TensorPrimitives.Dot<double>(
                    edges.AsSpan(Math.Max(lag, 0), grid.Length - Math.Abs(lag)), reference.AsSpan(Math.Max(-lag, 0), grid.Length - Math.Abs(lag)));
                double At(double kms)
                {
                    int k = (int)Math.Floor(kms / strip.PixelKms);
                    var (w0, w1, w2, w3) = LogSpectrum.Stencil((kms / strip.PixelKms) - k);
                    return (w0 * Lag(k - 1)) + (w1 * Lag(k)) + (w2 * Lag(k + 1)) + (w3 * Lag(k + 2));
                }

                double starKms = (exposures[j].StarDoppler - exposures[best].StarDoppler) * PhysicalConstants.SpeedOfLightKms;
                scores[j] = Array.ConvertAll(Trials, kms => (float)(At(kms) + At(kms + starKms)));
            }
        }

        return scores;
    }

    /// <summary>Picks each strip's offsets in km/s, [strip][exposure].</summary>
    public static double[][] Choose(float[]?[][] scores, IReadOnlyList<Exposure> exposures)
    {
        double[][] offsets = [.. scores.Select(_ => new double[exposures.Count])];
        for (int j = 0; j < exposures.Count; j++)
        {
            float[][] present = [.. scores.Select(strip => strip[j]).OfType<float[]>()];
            double[] shared = [.. Trials.Select((_, k) => present.Sum(score => score[k]) / Math.Max(1, present.Length))];
            for (int s = 0; s < scores.Length; s++)
            {
                if (scores[s][j] is { } own)
                {
                    // Of two equal peaks, the smaller offset wins.
                    offsets[s][j] = Trials[Enumerable.Range(0, Trials.Length).MaxBy(k => (own[k] + (SharedWeight * shared[k])) * (1 - (0.3 * Math.Abs(Trials[k]) / ReachKms)))];
                }
            }
        }

        return offsets;
    }

    private static double Quality(Row? row) =>
        row is null ? double.NegativeInfinity : row.Flux.Count(double.IsFinite) * Math.Sqrt(Math.Max(0, RowStatistics.Median(row.Flux) / RowStatistics.Median(row.Sigma)));

    // The spectrum's slope, which has no continuum in it, scaled to unit length.
    private static double[]? Edges(Row? row, double[] grid)
    {
        if (LogSpectrum.Of(row) is not { } spectrum)
        {
            return null;
        }

        double[] values = new double[grid.Length], variance = new double[grid.Length], edges = new double[grid.Length];
        spectrum.Read(grid, default, values, variance);
        TensorPrimitives.Exp(values, values);
        for (int i = 1; i < grid.Length - 1; i++)
        {
            edges[i] = double.IsFinite(variance[i - 1] + variance[i + 1]) ? values[i + 1] - values[i - 1] : 0;
        }

        TensorPrimitives.Divide(edges, TensorPrimitives.Norm<double>(edges) + double.Epsilon, edges);
        return edges;
    }
}
