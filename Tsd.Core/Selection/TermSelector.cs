using static System.FormattableString;

namespace Tsd;

/// <summary>
/// Chooses the terms that the data call for. One is added when the χ² that it would gain, in units of the noise that is left, is both twice its
/// degrees of freedom (Akaike's criterion) and six standard deviations above what noise alone would gain.
/// </summary>
internal static class TermSelector
{
    // A term that gains much less than the best may only mirror that one's misfit, so it waits for the next round.
    private const double ShareOfBest = 0.1;

    /// <summary>The model with the terms that pass added, and a line on each.</summary>
    public static (ModelTerms Terms, List<string> Reasons) Extend(FitState state, bool choosesTellurics, Workers workers)
    {
        FitModel model = state.Model;
        List<Candidate> candidates = [.. Candidate.For(model, choosesTellurics)];
        (ModelTerms terms, List<string> reasons) = (model.Choice with { DeferTellurics = false }, []);
        if (candidates.Count == 0)
        {
            return (terms, reasons);
        }

        var scores = new TermScores(state, candidates.Aggregate(terms, (widest, candidate) => (candidate.Probe ?? candidate.AddTo)(widest)), workers);
        List<string> present = [.. model.Terms.Where(term => !term.OnePerNight).Select(term => term.Name)];
        for (double left = scores.ChiSquare, best = 0; candidates.Count > 0;)
        {
            (double Gain, int Freedom)[] tests = workers.Map(candidates.Count, c => scores.Of(candidates[c], present));
            double Significance(int c) => tests[c].Gain / Math.Max((left - tests[c].Gain) / model.UsedCount, 0.01);
            if (Environment.GetEnvironmentVariable("TSD_TRACE") is not null) { Console.Error.WriteLine(string.Join("; ", candidates.Select((c, k) => $"{c.Name} {Significance(k):F0}/{tests[k].Freedom}"))); }
            int[] passing = [.. Enumerable.Range(0, tests.Length).Where(c => tests[c].Gain > ShareOfBest * best && Passes(Significance(c), tests[c].Freedom))];
            if (passing.Length == 0)
            {
                break;
            }

            int chosen = passing.MaxBy(c => tests[c].Gain - tests[c].Freedom);
            reasons.Add(Invariant($"{candidates[chosen].Name} (chi2 gain {Significance(chosen):F0} for {tests[chosen].Freedom} values)"));
            (terms, left, best) = (candidates[chosen].AddTo(terms), left - tests[chosen].Gain, Math.Max(best, tests[chosen].Gain));
            present.AddRange(candidates[chosen].Course is null ? candidates[chosen].Terms : []);
            candidates.RemoveAt(chosen);
        }

        return (terms, reasons);
    }

    private static bool Passes(double gain, int freedom) => freedom > 0 && gain > 2 * freedom && Math.Cbrt(gain / freedom) > 1 - (2.0 / (9 * freedom)) + (6 * Math.Sqrt(2.0 / (9 * freedom)));
}
