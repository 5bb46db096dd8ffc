using System.Numerics.Tensors;

namespace Tsd.Simulation;

/// <summary>Compares results with a simulation's truth. It leaves out NaN, and 60 pixels at each end of a segment or an eighth of a shorter one.</summary>
public static class Score
{
    private const int EdgePixels = 60, LargestShift = 10;

    /// <summary>Scores each segment of a result.</summary>
    /// <exception cref="ArgumentException">The result and the truth differ in shape.</exception>
    public static IReadOnlyList<SegmentScore> Of(InversionResult result, CubeTruth truth)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(truth);
        Check.That(result.Segments.Count == truth.Segments.Count, $"The result has {result.Segments.Count} segments and the truth {truth.Segments.Count}; they must match.");
        return [.. result.Segments.Zip(truth.Segments, Of)];
    }

    /// <summary>Scores one segment.</summary>
    /// <exception cref="ArgumentException">The result and the truth differ in shape.</exception>
    public static SegmentScore Of(SegmentResult result, SegmentTruth truth)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(truth);
        Check.That(result.OpticalDepth.Count == truth.OpticalDepth.Count, $"The result has {result.OpticalDepth.Count} nights and the truth {truth.OpticalDepth.Count}; they must match.");
        double[] ratios = [.. Pairs(result.Star.Span, truth.Star.Span).Where(p => p.True > 0).Select(p => p.Found / p.True)];
        double factor = TensorPrimitives.Sum<double>(ratios) / TensorPrimitives.SumOfSquares<double>(ratios);
        return new SegmentScore(
            OfPlanet(result.Planet.Span, truth.Planet.Span),
            Rms(ratios.Select(ratio => (factor * ratio) - 1)),
            Rms(result.OpticalDepth.Zip(truth.OpticalDepth).SelectMany(night => Pairs(night.First.Span, night.Second.Span)).Select(p => Math.Exp(-p.Found) - Math.Exp(-p.True))),
            (double)Pairs(result.Planet.Span, truth.Planet.Span).Count / Pairs(truth.Planet.Span, truth.Planet.Span).Count);
    }

    /// <summary>Scores a planet's spectrum from any method.</summary>
    /// <exception cref="ArgumentException">The lengths differ.</exception>
    public static PlanetScore OfPlanet(ReadOnlySpan<double> recovered, ReadOnlySpan<double> truth)
    {
        var pairs = Pairs(recovered, truth);
        var score = new PlanetScore(Rms(pairs.Select(p => p.Found - p.True)), Pearson(pairs), Pearson(pairs), 0);
        int largest = Math.Min(LargestShift, Edge(truth.Length));
        for (int shift = -largest; shift <= largest; shift++)
        {
            double correlation = Pearson(Pairs(recovered, truth, shift));
            score = correlation > score.PeakCorrelation ? score with { PeakCorrelation = correlation, PeakShiftPixels = shift } : score;
        }

        return score;
    }

    private static int Edge(int pixels) => Math.Min(EdgePixels, pixels / 8);

    private static List<(double Found, double True)> Pairs(ReadOnlySpan<double> found, ReadOnlySpan<double> truth, int shift = 0)
    {
        Check.That(found.Length == truth.Length, $"A spectrum has {found.Length} pixels and its truth {truth.Length}; they must match.");
        var pairs = new List<(double, double)>(truth.Length);
        for (int edge = Edge(truth.Length), p = edge; p < truth.Length - edge; p++)
        {
            if (double.IsFinite(found[p + shift]) && double.IsFinite(truth[p]))
            {
                pairs.Add((found[p + shift], truth[p]));
            }
        }

        return pairs;
    }

    private static double Rms(IEnumerable<double> errors) => errors.ToList() is { Count: >= 3 } all ? Math.Sqrt(all.Average(e => e * e)) : double.NaN;

    private static double Pearson(List<(double Found, double True)> pairs) => IsFlat(pairs.Select(p => p.Found)) || IsFlat(pairs.Select(p => p.True))
        ? double.NaN
        : MathNet.Numerics.Statistics.Correlation.Pearson(pairs.Select(p => p.Found), pairs.Select(p => p.True));

    // Rounding errors would otherwise correlate.
    private static bool IsFlat(IEnumerable<double> values) => values.ToList() is not { Count: >= 3 } all || all.Max() - all.Min() <= 1e-12 * Math.Abs(all.Max());
}
