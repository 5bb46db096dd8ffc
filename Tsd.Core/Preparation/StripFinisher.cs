using System.Numerics.Tensors;

namespace Tsd.Preparation;

/// <summary>Takes a strip whose shifts are known to the common grid, clipped and normalised.</summary>
internal sealed class StripFinisher
{
    // An exposure whose pixels lie this near the common grid's is on it already.
    private const double SameGridPixels = 0.01;

    // For clipping where the caller wants no normalisation.
    private const int ComparisonDegree = 3;

    private readonly Strip strip;
    private readonly int[] usable;
    private readonly double[]?[] positions;

    public StripFinisher(Strip strip, IReadOnlyList<Shift> shifts)
    {
        this.strip = strip;
        positions = new double[strip.Rows.Length][];
        Rows = new Row?[strip.Rows.Length];
        Resampled = new bool[strip.Rows.Length];
        for (int j = 0; j < Rows.Length; j++)
        {
            if (strip.Rows[j] is { } row)
            {
                double[] at = positions[j] = new double[strip.Grid.Length];
                row.Locate(strip.Grid, shifts[j], at);
                Resampled[j] = Array.Exists(at, position => Math.Abs(position - Math.Round(position)) > SameGridPixels);
                if (!Resampled[j])
                {
                    TensorPrimitives.Round<double>(at, at);
                }

                Regrid(j);
            }
        }

        usable = [.. Enumerable.Range(0, Rows.Length).Where(j => Rows[j] is not null)];
    }

    /// <summary>Each exposure on the common grid; null where it has no data.</summary>
    public Row?[] Rows { get; }

    public bool[] Resampled { get; }

    /// <summary>Clips in each exposure's own pixels, since resampling would smear a spike into the shape of a line. Returns the count.</summary>
    public int Clip(IReadOnlyList<Exposure> exposures, double threshold, CancellationToken cancellation)
    {
        if (usable.Length == 0)
        {
            return 0;
        }

        int n = strip.Grid.Length, clipped = 0;
        double[][] continua = Continuum.Fit([.. usable.Select(j => Rows[j]!)], ComparisonDegree), normalised = new double[Rows.Length][];
        for (int u = 0; u < usable.Length; u++)
        {
            TensorPrimitives.Divide(Rows[usable[u]]!.Flux, continua[u], normalised[usable[u]] = new double[n]);
        }

        for (int u = 0; u < usable.Length; u++)
        {
            cancellation.ThrowIfCancellationRequested();
            int j = usable[u];
            if (SpikeFinder.Neighbours(j, usable, exposures) is not { Length: > 0 } neighbours)
            {
                continue;
            }

            var (median, scatter) = SpikeFinder.Expect([.. neighbours.Select(k => normalised[k])]);
            Row own = strip.Rows[j]!;
            double[] back = [.. Enumerable.Range(0, own.Flux.Length).Select(i => (double)i)], expected = new double[back.Length], spread = new double[back.Length];
            Row.Locate(positions[j], back, back);
            SincResampler.Resample(median, scatter, back, expected, spread);
            double[] continuum = Array.ConvertAll(back, at => continua[u][(int)Math.Clamp(Math.Round(at), 0, n - 1)]);
            if (SpikeFinder.Clip(own, expected, spread, continuum, threshold) is > 0 and var count)
            {
                clipped += count;
                Regrid(j);
            }
        }

        return clipped;
    }

    public void Normalise(int degree)
    {
        Row[] rows = [.. Rows.OfType<Row>()];
        double[][] continua = rows.Length > 0 ? Continuum.Fit(rows, degree) : [];
        for (int u = 0; u < rows.Length; u++)
        {
            TensorPrimitives.Divide(rows[u].Flux, continua[u], rows[u].Flux);
            TensorPrimitives.Divide(rows[u].Sigma, continua[u], rows[u].Sigma);
        }
    }

    private void Regrid(int j)
    {
        Row own = strip.Rows[j]!, row = Rows[j] ?? new Row(strip.Grid, new double[strip.Grid.Length], new double[strip.Grid.Length]);
        SincResampler.Resample(own.Flux, own.Sigma, positions[j], row.Flux, row.Sigma);
        Rows[j] = Array.Exists(row.Flux, double.IsFinite) ? row : null;
    }
}
