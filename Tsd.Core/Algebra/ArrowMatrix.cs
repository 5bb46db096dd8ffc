using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>
/// A symmetric matrix of unknowns that are either one piece's own or shared by all. Each piece numbers its own first and the shared ones after
/// them. Pieces meet only in the shared rows, so the cost grows linearly with their number.
/// </summary>
internal sealed class ArrowMatrix
{
    private readonly int[] starts;

    public ArrowMatrix(int[] ownCounts, int sharedCount)
    {
        starts = new int[ownCounts.Length + 1];
        for (int p = 0; p < ownCounts.Length; p++)
        {
            starts[p + 1] = starts[p] + ownCounts[p];
        }

        Matrix = new ProfileMatrix([.. ownCounts.SelectMany((count, p) => Enumerable.Repeat(starts[p], count)), .. new int[sharedCount]]);
    }

    public ProfileMatrix Matrix { get; }

    /// <summary>The sum of each piece's block, given as its lower half.</summary>
    public static ArrowMatrix Sum(double[][][] blocks, int sharedCount)
    {
        var sum = new ArrowMatrix(Array.ConvertAll(blocks, block => block.Length - sharedCount), sharedCount);
        for (int p = 0; p < blocks.Length; p++)
        {
            for (int a = 0; a < blocks[p].Length; a++)
            {
                for (int b = 0; b <= a; b++)
                {
                    sum[p, a, b] += blocks[p][a][b];
                }
            }
        }

        return sum;
    }

    /// <summary>The sum of each piece's part of a vector.</summary>
    public double[] Sum(double[][] parts)
    {
        double[] sum = new double[Matrix.Size];
        for (int p = 0; p < parts.Length; p++)
        {
            for (int a = 0; a < parts[p].Length; a++)
            {
                sum[Index(p, a)] += parts[p][a];
            }
        }

        return sum;
    }

    public ref double this[int piece, int a, int b] => ref Matrix[Index(piece, a), Index(piece, b)];

    /// <summary>Whether this piece is the one that answers for an unknown: its own, or for the first piece a shared one too.</summary>
    public bool Owns(int piece, int unknown) => piece == 0 || starts[piece] + unknown < starts[piece + 1];

    /// <summary>
    /// After factoring: a column of L⁻ᵀ, in a piece's numbering. Over all of the piece's unknowns, the columns' outer products sum to its block of the inverse.
    /// </summary>
    public double[] InverseRootColumn(int piece, int unknown)
    {
        double[] column = new double[starts[piece + 1] - starts[piece] + Matrix.Size - starts[^1]];
        column[unknown] = 1;
        for (int a = unknown; a >= 0; a--)
        {
            column[a] /= this[piece, a, a];
            for (int b = 0; b < a; b++)
            {
                column[b] -= this[piece, a, b] * column[a];
            }
        }

        return column;
    }

    /// <summary>The row of a piece's unknown.</summary>
    public int Index(int piece, int unknown) => starts[piece] + unknown < starts[piece + 1] ? starts[piece] + unknown : starts[^1] + starts[piece] + unknown - starts[piece + 1];
}
