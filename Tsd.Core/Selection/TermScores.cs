using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>
/// Rao's score test for terms that are not in the model yet: the fall in χ² that they would bring, from one pass over the residuals. The spectra
/// are held, so a real fit gains at least as much.
/// </summary>
internal sealed class TermScores
{
    private readonly FitModel trial;
    private readonly PieceSystem[] pieces;

    /// <param name="state">The converged fit.</param>
    /// <param name="widest">The fit's terms with every candidate added.</param>
    /// <param name="workers">The threads.</param>
    public TermScores(FitState state, ModelTerms widest, Workers workers)
    {
        trial = new FitModel(state.Model.Pieces, widest, state.Model.Levels, Unknowns.None);
        FitState padded = state.For(trial);
        TelluricPriors.Apply(padded, state.Model, workers);
        int saturation = Array.FindIndex(trial.Components, c => c.FittedStrength == Candidate.SaturationProbe);
        for (int k = 0; saturation >= 0 && k < trial.Pieces.Length * trial.Scene.Nights.Length; k++)
        {
            // The curve of growth bends as τ² in a weak line, and as τ in a strong one.
            foreach (ref double tau in padded.Values.AsSpan(trial.Tellurics(k % trial.Pieces.Length, k / trial.Pieces.Length, saturation)))
            {
                tau *= tau / (1 + Math.Abs(tau));
            }
        }

        const Unknowns Border = Unknowns.Scale | Unknowns.ExposureTerms;
        double[] gradient = new double[trial.Size], curvature = new double[trial.Size];
        pieces = [.. Enumerable.Range(0, trial.Pieces.Length).Select(p => new PieceSystem(trial, p, Border, Border, workers.Cancellation))];
        ChiSquare = workers.Map(pieces.Length, p => pieces[p].Accumulate(padded.Values, [], gradient, curvature)).Sum();
    }

    public double ChiSquare { get; }

    /// <summary>The gain and the degrees of freedom of a candidate, with the given exposure terms free to adjust.</summary>
    public (double Gain, int Freedom) Of(Candidate candidate, IEnumerable<string> present)
    {
        int[] tested = Places(candidate.Terms), known = [.. Places(present.Select(name => name == "scale" && !trial.Choice.SharesScale ? "continuum_0" : name)).Except(tested)];
        bool shared = trial.Terms[pieces[0].Jacobian.Terms[tested[0]]].Shared;
        (double gain, int freedom) = (0, 0);
        for (int night = 0; night < trial.Scene.Nights.Length; night++)
        {
            int[] exposures = [.. trial.Scene.ExposuresOf(night)];
            (double Score, double Curvature)[][][] sums = Array.ConvertAll(pieces, piece => Array.ConvertAll(exposures, j => Conditional(piece, j, known, tested)));
            for (int t = 0; t < tested.Length; t++)
            {
                foreach (int[] together in shared ? [[.. Enumerable.Range(0, pieces.Length)]] : Enumerable.Range(0, pieces.Length).Select(p => (int[])[p]))
                {
                    double[] scores = [.. exposures.Select((_, k) => together.Sum(p => sums[p][k][t].Score))];
                    double[] curvatures = [.. exposures.Select((_, k) => together.Sum(p => sums[p][k][t].Curvature))];
                    foreach ((double score, double curvature) in candidate.Course is null ? scores.Zip(curvatures) : [Along(candidate, exposures, scores, curvatures)])
                    {
                        (gain, freedom) = curvature > 0 ? (gain + (score * score / curvature), freedom + 1) : (gain, freedom);
                    }
                }
            }
        }

        return (gain, freedom);
    }

    // The score of one course through the night, less what the spectra have already taken of it.
    private (double, double) Along(Candidate candidate, int[] exposures, double[] scores, double[] curvatures)
    {
        var absorbed = new Projection(curvatures);
        double[]? course = null;
        foreach (Func<double, double> ofAirmass in candidate.Absorbed.Append(candidate.Course!))
        {
            course = absorbed.Add(exposures.Select(j => ofAirmass(trial.Scene.Exposures[j].Airmass)));
        }

        return course is null ? (0, 0) : (Kernels.Dot(course, scores), 1);
    }

    private int[] Places(IEnumerable<string> names) =>
        [.. names.Select(name => Array.FindIndex(pieces[0].Jacobian.Terms, t => trial.Terms[t].Name == name)).Where(place => place >= 0).Distinct()];

    // Gaussian elimination in the order known, then tested, leaves each tested term's score and curvature given all before it.
    private (double Score, double Curvature)[] Conditional(PieceSystem piece, int exposure, int[] known, int[] tested)
    {
        int[] order = [.. known, .. tested];
        int n = order.Length;
        Span<double> matrix = stackalloc double[n * n], scores = stackalloc double[n];
        var results = new (double, double)[tested.Length];
        for (int a = 0; a < n; a++)
        {
            Span<double> row = matrix.Slice(a * n, a + 1);
            scores[a] = piece.Jacobian.Border[order[a]][exposure];
            for (int b = 0; b <= a; b++)
            {
                row[b] = piece.Border[exposure, order[a], order[b]];
                for (int k = 0; k < b; k++)
                {
                    row[b] -= matrix[(k * n) + k] > 0 ? row[k] * matrix[(b * n) + k] / matrix[(k * n) + k] : 0;
                }

                scores[a] -= b < a && matrix[(b * n) + b] > 0 ? row[b] * scores[b] / matrix[(b * n) + b] : 0;
            }

            row[a] = row[a] > 1e-9 * piece.Border[exposure, order[a], order[a]] ? row[a] : 0;
            if (a >= known.Length && row[a] > 0)
            {
                results[a - known.Length] = (scores[a], row[a]);
            }
        }

        return results;
    }
}
