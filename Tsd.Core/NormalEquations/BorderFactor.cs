namespace Tsd;

/// <summary>
/// The inverse of the whole normal matrix, from the pieces' factors. It is exact for the spectra and the courses of <see cref="TermCourses"/>.
/// The rest of the exposure terms is solved one exposure at a time, as if it did not couple to them, so the cost is linear in the exposures.
/// </summary>
internal sealed class BorderFactor(FitModel model, PieceSystem[] pieces, TermCourses[][] courses, Workers workers)
{
    private readonly int[] terms = pieces[0].Jacobian.Terms;
    private ArrowMatrix[] exposureMatrices = [];

    /// <summary>The factor of the Schur complement on the exact courses.</summary>
    public ArrowMatrix Exact { get; } = new(
        Array.ConvertAll(pieces, piece => piece.Border.Columns.Count(column => !model.Terms[piece.Jacobian.Terms[column.Term]].Shared)),
        pieces[0].Border.Columns.Count(column => model.Terms[pieces[0].Jacobian.Terms[column.Term]].Shared));

    private int[] Varying => field ??= [.. Enumerable.Range(0, terms.Length).Where(t => !model.Terms[terms[t]].OnePerNight)];

    /// <summary>Factors the border, with a vector on the diagonal. False where it is not positive definite.</summary>
    /// <param name="diagonal">The vector.</param>
    /// <param name="complements">What each piece's spectra leave on its columns.</param>
    /// <param name="hasRest">Whether the exact courses leave any values over.</param>
    public bool Factor(double[] diagonal, double[][][] complements, bool hasRest)
    {
        for (int p = 0; p < pieces.Length; p++)
        {
            BorderBlocks.Column[] columns = pieces[p].Border.Columns;
            for (int a = 0; a < columns.Length; a++)
            {
                for (int b = 0; b <= a; b++)
                {
                    bool hasPrior = columns[a].Term == columns[b].Term && Exact.Owns(p, a);
                    Exact[p, a, b] += complements[p][a][b] + (hasPrior ? Overlap(columns[a].Course, columns[b].Course, Values(diagonal, p, columns[a].Term)) : 0);
                }
            }
        }

        int shared = Varying.Count(t => model.Terms[terms[t]].Shared);
        exposureMatrices = hasRest && Varying.Length > 0
            ? [.. Enumerable.Range(0, model.Scene.ExposureCount).Select(_ => new ArrowMatrix(Array.ConvertAll(pieces, _ => Varying.Length - shared), shared))]
            : [];
        return Exact.Matrix.Factor(workers.Cancellation) && exposureMatrices.Index().All(pair => FactorExposure(pair.Index, pair.Item, diagonal));
    }

    /// <summary>Applies the inverse in place.</summary>
    public void Solve(double[] vector)
    {
        double[] amplitudes = Forward(vector);
        Exact.Matrix.Solve(amplitudes);
        workers.For(pieces.Length, p => pieces[p].Backward(vector, c => amplitudes[Exact.Index(p, c)]));
        SolveRest(vector);
        for (int p = 0; p < pieces.Length; p++)
        {
            foreach ((int c, BorderBlocks.Column column) in pieces[p].Border.Columns.Index().Where(pair => Exact.Owns(p, pair.Index)))
            {
                column.Course.AddTo(amplitudes[Exact.Index(p, c)], Values(vector, p, column.Term));
            }
        }
    }

    /// <summary>The forward substitution through every piece. Returns the right-hand side that is left for the exact courses.</summary>
    public double[] Forward(double[] vector)
    {
        double[][] taken = workers.Map(pieces.Length, p => pieces[p].Forward(vector));
        double[] right = new double[Exact.Matrix.Size];
        for (int p = 0; p < pieces.Length; p++)
        {
            foreach ((int c, BorderBlocks.Column column) in pieces[p].Border.Columns.Index())
            {
                right[Exact.Index(p, c)] += (Exact.Owns(p, c) ? column.Course.Dot(Values(vector, p, column.Term)) : 0) - taken[p][c];
            }
        }

        return right;
    }

    private static double Overlap(Course a, Course b, ReadOnlySpan<double> weights)
    {
        double sum = 0;
        for (int k = 0; k < a.Shares.Length; k++)
        {
            sum += a.Shares[k] * b[a.First + k] * weights[a.First + k];
        }

        return sum;
    }

    private Span<double> Values(double[] vector, int piece, int term) => vector.AsSpan(model.Term(piece, terms[term]));

    private bool FactorExposure(int exposure, ArrowMatrix matrix, double[] diagonal)
    {
        for (int p = 0; p < pieces.Length; p++)
        {
            for (int a = 0; a < Varying.Length; a++)
            {
                matrix[p, a, a] += matrix.Owns(p, a) ? Values(diagonal, p, Varying[a])[exposure] : 0;
                for (int b = 0; b <= a; b++)
                {
                    matrix[p, a, b] += pieces[p].Border[exposure, Varying[a], Varying[b]];
                }
            }
        }

        return matrix.Matrix.Factor();
    }

    private void SolveRest(double[] vector)
    {
        (int Piece, int Term)[] rest = exposureMatrices.Length == 0 ? []
            : [.. from p in Enumerable.Range(0, pieces.Length) from a in Enumerable.Range(0, Varying.Length) where exposureMatrices[0].Owns(p, a) orderby exposureMatrices[0].Index(p, a) select (p, Varying[a])];
        double[][] parts = Array.ConvertAll(rest, part => Values(vector, part.Piece, part.Term).ToArray());
        for (int k = 0; k < rest.Length; k++)
        {
            courses[rest[k].Piece][rest[k].Term].ProjectTransposed(parts[k]);
        }

        double[] right = new double[rest.Length];
        for (int j = 0; j < exposureMatrices.Length; j++)
        {
            for (int k = 0; k < right.Length; k++)
            {
                right[k] = parts[k][j];
            }

            exposureMatrices[j].Matrix.Solve(right);
            for (int k = 0; k < right.Length; k++)
            {
                parts[k][j] = right[k];
            }
        }

        for (int p = 0; p < pieces.Length; p++)
        {
            for (int t = 0; t < model.Terms.Length; t++)
            {
                vector.AsSpan(model.Term(p, t)).Clear();
            }
        }

        for (int k = 0; k < rest.Length; k++)
        {
            courses[rest[k].Piece][rest[k].Term].Project(parts[k]);
            parts[k].CopyTo(Values(vector, rest[k].Piece, rest[k].Term));
        }
    }
}
