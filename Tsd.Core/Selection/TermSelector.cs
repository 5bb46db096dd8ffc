using static System.FormattableString;

namespace Tsd;

/// <summary>
/// Chooses the terms that the data call for. One is added when the χ² that it would gain, in units of the noise that is left, is both twice its
/// degrees of freedom (Akaike's criterion) and six standard deviations above what noise alone would gain.
/// </summary>
/// <param name="choosesTellurics">Whether the caller has left the telluric model open.</param>
/// <param name="workers">The threads.</param>
internal sealed class TermSelector(bool choosesTellurics, Workers workers)
{
    /// <summary>The model with the next term that passes, and a line on why; null where none does. Others wait, as they may only mirror its misfit.</summary>
    /// <param name="state">The fit.</param>
    /// <param name="trusted">Its pieces without the columns that may be sky.</param>
    /// <param name="suspectChiSquare">The excess χ² in those columns.</param>
    public (ModelTerms Terms, string Reason)? Extend(FitState state, PieceModel[] trusted, double suspectChiSquare)
    {
        Candidate[] candidates = [.. Candidate.For(state.Model, choosesTellurics)];
        ModelTerms terms = state.Model.Choice with { DeferTellurics = false };
        Test[] tests = Array.FindAll(Run(state, terms, candidates), test => test.Passes);
        if (tests.Any(test => !test.Explains(suspectChiSquare)))
        {
            Test[] elsewhere = Run(state.For(state.Model.With(trusted)), terms, candidates);
            tests = Array.FindAll(tests, test => test.Explains(suspectChiSquare) || elsewhere.Any(other => other.Candidate == test.Candidate && other.Passes));
        }

        return tests.FirstOrDefault(test => test.Gain >= test.Candidate.ShareOfBest * tests.Max(other => other.Gain)) is { } chosen
            ? (chosen.Candidate.AddTo(terms), Invariant($"{chosen.Candidate.Name} (chi2 gain {chosen.Gain:F0} for {chosen.Freedom} values)"))
            : null;
    }

    private Test[] Run(FitState state, ModelTerms terms, Candidate[] candidates)
    {
        if (candidates.Length == 0)
        {
            return [];
        }

        var scores = new TermScores(state, candidates.Aggregate(terms, (widest, candidate) => (candidate.Probe ?? candidate.AddTo)(widest)), workers);
        return workers.Map(candidates.Length, c =>
        {
            // The floor keeps the rounding in noise-free data from calling for terms.
            (double gain, int freedom) = scores.Of(candidates[c], state.Model.Terms.Where(term => !term.OnePerNight).Select(term => term.Name));
            return new Test(candidates[c], gain, gain / Math.Max((scores.ChiSquare - gain) / state.Model.UsedCount, 0.01), freedom);
        });
    }

    /// <summary>A candidate's fall in χ², as it is and in units of the noise that would be left.</summary>
    private sealed record Test(Candidate Candidate, double ChiSquare, double Gain, int Freedom)
    {
        public bool Passes => Freedom > 0 && Gain > 2 * Freedom && Tsd.ChiSquare.Sigmas(Gain, Freedom) > 6;

        public bool Explains(double suspectChiSquare) => ChiSquare >= Candidate.ShareOfSuspects * suspectChiSquare;
    }
}
