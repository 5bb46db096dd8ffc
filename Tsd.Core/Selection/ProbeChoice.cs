using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>Picks the segments on which the model is chosen: those that change most through a night, as tellurics do, and some spread over the rest.</summary>
internal static class ProbeChoice
{
    private const int Restless = 3, Spread = 3, Stretch = 64;

    public static PieceModel[][] Among(PieceModel[][] segments, Workers workers)
    {
        if (segments.Length <= Restless + Spread)
        {
            return segments;
        }

        double[] change = workers.Map(segments.Length, s => segments[s].Sum(Change));
        int[] restless = [.. Enumerable.Range(0, segments.Length).OrderByDescending(s => change[s]).Take(Restless)], rest = [.. Enumerable.Range(0, segments.Length).Except(restless)];
        return [.. restless.Concat(Enumerable.Range(0, Spread).Select(k => rest[((2 * k) + 1) * rest.Length / (2 * Spread)])).Order().Select(s => segments[s])];
    }

    // χ² above its expectation between exposures half a night apart, with a free factor on every short stretch so that the continuum does not count.
    private static double Change(PieceModel piece)
    {
        int n = piece.Pixels;
        double[] a = new double[n], b = new double[n], weightA = new double[n], weightB = new double[n];
        double excess = 0;
        foreach ((int first, int count) in piece.Scene.Nights)
        {
            for (int j = first; j < first + (count / 2); j += Math.Max(1, count / 8))
            {
                piece.Data.Clean(j, a, weightA);
                piece.Data.Clean(j + (count / 2), b, weightB);
                for (int start = 0; start + Stretch <= n; start += Stretch)
                {
                    double ratio = Kernels.Dot(a.AsSpan(start, Stretch), b.AsSpan(start)) / Kernels.Dot(b.AsSpan(start, Stretch), b.AsSpan(start));
                    for (int i = start; double.IsFinite(ratio) && i < start + Stretch; i++)
                    {
                        double difference = a[i] - (ratio * b[i]);
                        excess += weightA[i] > 0 && weightB[i] > 0 ? Math.Min(difference * difference / ((1 / weightA[i]) + (ratio * ratio / weightB[i])), 100) - 1 : 0;
                    }
                }
            }
        }

        return excess;
    }
}
