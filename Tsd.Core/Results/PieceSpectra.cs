using System.Numerics.Tensors;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>Reads a piece's star and planet at its wavelengths, with NaN where no exposure sees them.</summary>
internal sealed class PieceSpectra
{
    private readonly PieceModel piece;
    private readonly BandMatrix reader;
    private readonly double[] starSeen, planetSeen;

    public PieceSpectra(PieceModel piece)
    {
        (this.piece, reader) = (piece, piece.Reader(0));
        (starSeen, planetSeen) = (Seen(e => e.StarDoppler, _ => true), Seen(e => e.PlanetDoppler, e => e.CoveredFraction > 0));
    }

    public double[] Star(FitState state, int index) => Read(piece.Broaden(Array.ConvertAll(state.Values[state.Model.Star(index)], Math.Exp)), starSeen);

    /// <summary>P, which is the mean of the sides, and after it each side where there are several.</summary>
    public double[][] Planet(FitState state, int index)
    {
        double[][] sides = [.. Enumerable.Range(1, piece.Scene.Sides.Length).Select(side => Read(state.Values.AsSpan(state.Model.Spectrum(index, side)), planetSeen))];
        return sides.Length > 1 ? [[.. Enumerable.Range(0, piece.Pixels).Select(i => sides.Average(side => side[i]))], .. sides] : sides;
    }

    private double[] Read(ReadOnlySpan<double> coefficients, double[] seen) => [.. reader.Times(coefficients).Select((value, i) => seen[i] > 0.5 ? value : double.NaN)];

    // About 1 at each wavelength within half a node of a used datum in that frame, and 0 elsewhere.
    private double[] Seen(Func<Exposure, double> doppler, Func<Exposure, bool> counts)
    {
        double[] nodes = new double[piece.Nodes];
        var placement = new Placement(piece.Grid, new Interpolation.LinearResampler(), piece.Pixels);
        for (int j = 0; j < piece.Scene.ExposureCount; j++)
        {
            if (counts(piece.Scene.Exposures[j]) && piece.Data.Information[j] > 0)
            {
                placement.Place(doppler(piece.Scene.Exposures[j]), 0, piece.Pixels);
                foreach (Placement.Run run in placement.Runs)
                {
                    // Both nodes that a datum lies between.
                    for (int side = 0; side < 2; side++)
                    {
                        Span<double> target = nodes.AsSpan(run.Node + side, run.Length);
                        TensorPrimitives.Max(target, piece.Data.Weights(j).Slice(run.Start, run.Length), target);
                    }
                }
            }
        }

        return reader.Times(Array.ConvertAll(nodes, weight => weight > 0 ? 1.0 : 0));
    }
}
