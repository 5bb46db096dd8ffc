using static System.FormattableString;

namespace Tsd;

/// <summary>
/// Chooses the terms that the data call for. One is added when the χ² that it would gain, in units of the noise that is left, is both twice its
/// degrees of freedom (Akaike's criterion) and six standard deviations above what noise alone would gain.
/// </summary>
internal static class TermSelector
{
    // Terms mimic each other, so the more usual cause is taken first unless another gains far more.
    private const double ShareOfBest = 0.25;

    /// <summary>The model with the next term that passes, and a line on why; null where none does. Others wait, as they may only mirror its misfit.</summary>
    public static (ModelTerms Terms, string Reason)? Extend(FitState state, bool choosesTellurics, Workers workers)
    {
        FitModel model = state.Model;
        Candidate[] candidates = [.. Candidate.For(model, choosesTellurics)];
        if (candidates.Length == 0)
        {
            return null;
        }

        ModelTerms terms = model.Choice with { DeferTellurics = false };
        var scores = new TermScores(state, candidates.Aggregate(terms, (widest, candidate) => (candidate.Probe ?? candidate.AddTo)(widest)), workers);
        (Candidate Candidate, double Gain, int Freedom)[] tests = workers.Map(candidates.Length, c =>
        {
            (double gain, int freedom) = scores.Of(candidates[c], model.Terms.Where(term => !term.OnePerNight).Select(term => term.Name));
            return (candidates[c], gain / Math.Max((scores.ChiSquare - gain) / model.UsedCount, 0.01), freedom);
        });
        if (Environment.GetEnvironmentVariable("TSD_TRACE") is not null) { Console.Error.WriteLine(string.Join("; ", tests.Select(c => $"{c.Candidate.Name} {c.Gain:F0}/{c.Freedom}"))); }
        tests = Array.FindAll(tests, test => Passes(test.Gain, test.Freedom));
        if (tests.Length == 0)
        {
            return null;
        }

        (Candidate chosen, double chiSquare, int values) = tests.First(test => test.Gain >= ShareOfBest * tests.Max(other => other.Gain));
        return (chosen.AddTo(terms), Invariant($"{chosen.Name} (chi2 gain {chiSquare:F0} for {values} values)"));
    }

    private static bool Passes(double gain, int freedom) => freedom > 0 && gain > 2 * freedom && ChiSquare.Sigmas(gain, freedom) > 6;
}
