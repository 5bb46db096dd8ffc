using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>How bright each piece and each exposure is, as flux ≈ level of the piece × brightness of the exposure.</summary>
/// <param name="OfPiece">Each piece's mean flux.</param>
/// <param name="OfExposure">Each piece's mean flux in each exposure over its level; 1 for an exposure without data.</param>
/// <param name="Brightness">The same, averaged over the pieces.</param>
internal sealed record FluxLevels(double[] OfPiece, double[][] OfExposure, double[] Brightness)
{
    public double Mean { get; } = OfPiece.Average();

    public static FluxLevels Measure(PieceModel[] pieces, Workers workers)
    {
        double[][] means = workers.Map(pieces.Length, p => Means(pieces[p].Data));
        double[] levels = Array.ConvertAll(means, row => row.Where(mean => mean > 0).DefaultIfEmpty(1).Average());
        double[][] relative = [.. means.Select((row, p) => Array.ConvertAll(row, mean => double.IsNaN(mean) ? 1 : Math.Max(mean / levels[p], 1e-3)))];
        double[] brightness = new double[means[0].Length];
        for (int j = 0; j < brightness.Length; j++)
        {
            brightness[j] = Enumerable.Range(0, pieces.Length).Where(p => !double.IsNaN(means[p][j])).Select(p => relative[p][j]).DefaultIfEmpty(1).Average();
        }

        return new FluxLevels(levels, relative, brightness);
    }

    private static double[] Means(Piece piece)
    {
        double[] flux = new double[piece.PixelCount], weights = new double[piece.PixelCount], means = new double[piece.ExposureCount];
        double[] ones = Array.ConvertAll(flux, _ => 1.0);
        for (int j = 0; j < means.Length; j++)
        {
            piece.Clean(j, flux, weights);
            means[j] = Kernels.Dot(flux, ones) / (flux.Length - Piece.CountZeros(weights));
        }

        return means;
    }
}
