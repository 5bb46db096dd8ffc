namespace Tsd.Simulation;

/// <summary>
/// The variance of P that a set of transits leaves around a telluric line. At a velocity u from the line's rest wavelength in the planet's frame,
/// a moment adds information in proportion to the transmission at u + v, v being the planet's velocity. The variance is 1/(prior + information).
/// It is convex, so a second night is worth most where the first was blind.
/// </summary>
internal sealed class TelluricObscuration
{
    private const double HalfWidthKms = 3.5, LineSpacingKms = 100, StepKms = 2, MarginKms = 60;

    // The prior's information, as a share of that of clear transits.
    private const double Prior = 0.25;

    private static readonly double[] CoreDepths = [1, 5, 25];

    private readonly double[][] information;
    private readonly double[] weights;
    private readonly int count;

    public TelluricObscuration(IReadOnlyList<PlannedTransit> transits, int count)
    {
        this.count = count;
        var speeds = transits.SelectMany(t => t.Track).Select(m => m.PlanetKms).DefaultIfEmpty().ToList();
        double lowest = -speeds.Max() - MarginKms;
        int steps = (int)((speeds.Max() - speeds.Min() + (2 * MarginKms)) / StepKms) + 1;

        // The planet's own line of the same molecule lies at u = 0. Its other lines, taken to matter as much, lie anywhere.
        (double Kms, double Weight)[] places = [(0, 1), .. Enumerable.Range(0, steps).Select(i => (lowest + (i * StepKms), StepKms / LineSpacingKms))];
        var cases = (from depth in CoreDepths from place in places select (Depth: depth, place.Kms, place.Weight)).ToArray();
        weights = Array.ConvertAll(cases, c => c.Weight);
        information = [.. transits.Select(transit => Array.ConvertAll(cases, c =>
            transit.Track.Sum(m => m.Weight * Math.Exp(-m.Airmass * c.Depth / (1 + Math.Pow((c.Kms + m.PlanetKms) / HalfWidthKms, 2)))) / count))];
    }

    /// <summary>Adds the best transit until there are enough, then exchanges single ones while that helps.</summary>
    public List<int> Choose()
    {
        var chosen = new List<int>();
        while (chosen.Count < count)
        {
            chosen.Add(BestAddition(chosen).Index);
        }

        for (int unchanged = 0; unchanged < count;)
        {
            double variance = Variance(Total(chosen[1..]), chosen[0]);
            var best = BestAddition(chosen[1..]);
            bool better = best.Variance < variance * (1 - 1e-12);
            chosen = [.. chosen[1..], better ? best.Index : chosen[0]];
            unchanged = better ? 0 : unchanged + 1;
        }

        return chosen;
    }

    public double Variance(IReadOnlyList<int> chosen) => Variance(Total(chosen.Skip(1)), chosen[0]);

    private (int Index, double Variance) BestAddition(List<int> chosen)
    {
        double[] total = Total(chosen);
        return Enumerable.Range(0, information.Length).Except(chosen).Select(i => (Index: i, Variance: Variance(total, i))).MinBy(c => c.Variance);
    }

    private double[] Total(IEnumerable<int> chosen) => [.. weights.Select((_, c) => Prior + chosen.Sum(i => information[i][c]))];

    private double Variance(double[] total, int added)
    {
        double sum = 0;
        for (int c = 0; c < total.Length; c++)
        {
            sum += weights[c] / (total[c] + information[added][c]);
        }

        return sum;
    }
}
