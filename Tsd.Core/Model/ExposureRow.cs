using System.Numerics.Tensors;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>
/// The forward model on one tile of one exposure: M = profile(starlight · exp(continuum − Σ path·τ)) + D. Tiles keep the work in the cache.
/// With a profile, a tile is evaluated with a rim of pixels that have no weight.
/// </summary>
internal sealed class ExposureRow
{
    private const int LongestTile = 1024;
    private const double NudgeKms = 1e-6;

    private readonly PieceModel piece;
    private readonly CancellationToken cancellation;
    private readonly int tileLength, rim;
    private readonly double[] fields, transmission, signal, predicted, weights, residuals, frameShift, frameSlope, driftSlope, work;
    private Starlight? nudged;
    private double[] values = [];
    private bool hasFrameSlope, hasDriftSlope;

    public ExposureRow(FitModel model, int pieceIndex, CancellationToken cancellation)
    {
        (piece, this.cancellation) = (model.Pieces[pieceIndex], cancellation);
        Settings = new RowSettings(model, pieceIndex);
        int tiles = (piece.Pixels + LongestTile - 1) / LongestTile;
        (tileLength, rim) = ((piece.Pixels + tiles - 1) / tiles, model.HasProfile ? ProfileFilter.ReachPixels : 0);
        Capacity = tileLength + (2 * rim);
        Starlight = new Starlight(piece, Capacity);
        Profile = model.HasProfile ? new ProfileFilter(Capacity) : null;
        (StarCoefficients, fields) = (new double[piece.Nodes], new double[piece.FieldCount * piece.Nodes]);
        (transmission, signal, predicted, weights, residuals) = (NewBuffer(), NewBuffer(), NewBuffer(), NewBuffer(), NewBuffer());
        (frameShift, frameSlope, driftSlope, work) = (NewBuffer(), NewBuffer(), NewBuffer(), NewBuffer());
    }

    public RowSettings Settings { get; }

    public Starlight Starlight { get; }

    public ProfileFilter? Profile { get; }

    public double[] StarCoefficients { get; }

    /// <summary>The most pixels in a window.</summary>
    public int Capacity { get; }

    public int Exposure { get; private set; }

    public int Night { get; private set; }

    /// <summary>The window's first pixel in the piece.</summary>
    public int First { get; private set; }

    public int Count { get; private set; }

    /// <summary>The tile's own pixels within the window.</summary>
    public Range Inside { get; private set; }

    /// <summary>Throughput times telluric transmission.</summary>
    public ReadOnlySpan<double> Transmission => transmission.AsSpan(0, Count);

    /// <summary>The model before the profile and the offset.</summary>
    public ReadOnlySpan<double> Signal => signal.AsSpan(0, Count);

    /// <summary>After <see cref="Compare"/>: the model.</summary>
    public ReadOnlySpan<double> Predicted => predicted.AsSpan(0, Count);

    /// <summary>1/σ², or 0 where a datum is not used.</summary>
    public ReadOnlySpan<double> Weights => weights.AsSpan(0, Count);

    /// <summary>After <see cref="Compare"/>: weight · (data − model).</summary>
    public ReadOnlySpan<double> WeightedResiduals => residuals.AsSpan(0, Count);

    /// <summary>The derivative of the model by a drift in km/s.</summary>
    public ReadOnlySpan<double> DriftSlope
    {
        get
        {
            Span<double> slope = driftSlope.AsSpan(0, Count);
            if (!hasDriftSlope)
            {
                Profile!.OffsetSlope(Signal, work);
                slope.Clear();
                Kernels.SubtractProduct(work, PixelsPerKms, slope);
                hasDriftSlope = true;
            }

            return slope;
        }
    }

    /// <summary>The derivative of the signal by a shift of star and planet in km/s. A resampler gives no slope, so it is a difference.</summary>
    public ReadOnlySpan<double> FrameSlope
    {
        get
        {
            Span<double> slope = frameSlope.AsSpan(0, Count);
            if (!hasFrameSlope)
            {
                nudged ??= new Starlight(piece, Capacity);
                TensorPrimitives.Multiply(PixelsPerKms, NudgeKms, slope);
                TensorPrimitives.Add(frameShift.AsSpan(0, Count), slope, slope);
                nudged.Evaluate(fields, Exposure, First, Count, slope);
                TensorPrimitives.Subtract(nudged.Light, Starlight.Light, slope);
                TensorPrimitives.Multiply(slope, Transmission, slope);
                TensorPrimitives.Multiply(slope, 1 / NudgeKms, slope);
                hasFrameSlope = true;
            }

            return slope;
        }
    }

    private ReadOnlySpan<double> PixelsPerKms => piece.Grid.PixelsPerKms.AsSpan(First, Count);

    public double[] NewBuffer() => new double[Capacity];

    public ReadOnlySpan<double> Legendre(int degree) => piece.Legendre[degree].AsSpan(First, Count);

    public ReadOnlySpan<double> OpticalDepth(int component) => Window(values, component);

    /// <summary>The part of any vector of unknowns that holds this window of a telluric component.</summary>
    public Span<double> Window(double[] vector, int component) => vector.AsSpan(Settings.Model.Tellurics(Settings.Piece, Night, component)).Slice(First, Count);

    /// <summary>The derivative of the model by the profile's variance.</summary>
    public void WidthSlope(Span<double> destination) => Profile!.VarianceSlope(Signal, destination);

    /// <summary>Evaluates the signal and the weights on every tile of every exposure in turn.</summary>
    /// <param name="unknowns">The values of the unknowns.</param>
    /// <param name="visit">The work on each row.</param>
    /// <param name="include">Which exposures; by default those with data.</param>
    public void Sweep(double[] unknowns, Action visit, Func<int, bool>? include = null)
    {
        values = unknowns;
        TensorPrimitives.Exp(values.AsSpan(Settings.Model.Star(Settings.Piece)), StarCoefficients.AsSpan());
        piece.ToFields(StarCoefficients, values.AsSpan(Settings.Model.Planet(Settings.Piece)), fields);
        for (int tile = 0; tile * tileLength < piece.Pixels; tile++)
        {
            for (int j = 0; j < piece.Scene.ExposureCount; j++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (include?.Invoke(j) ?? piece.Data.Information[j] > 0)
                {
                    Evaluate(j, tile);
                    visit();
                }
            }
        }
    }

    /// <summary>Completes the model and sets it against the data. Returns the tile's χ².</summary>
    public double Compare()
    {
        Profile?.Apply(Signal, predicted);
        TensorPrimitives.Add(Profile is null ? Signal : Predicted, Settings.Offset, predicted.AsSpan(0, Count));
        Span<double> misfit = work.AsSpan(0, Count);
        TensorPrimitives.Subtract(piece.Data.Flux(Exposure).Slice(First, Count), Predicted, misfit);
        Masking.Apply(misfit, weights, misfit);
        TensorPrimitives.Multiply(misfit, Weights, residuals);
        return Kernels.Dot(misfit, residuals);
    }

    private void Evaluate(int exposure, int tile)
    {
        int from = tile * tileLength, to = Math.Min(piece.Pixels, from + tileLength);
        (Exposure, Night, First) = (exposure, piece.Scene.Exposures[exposure].Night, Math.Max(0, from - rim));
        (Count, Inside) = (Math.Min(piece.Pixels, to + rim) - First, (from - First)..(to - First));
        (hasFrameSlope, hasDriftSlope) = (false, false);
        Settings.Load(values, exposure);

        Starlight.Evaluate(fields, exposure, First, Count, Settings.Model.Choice.NightShiftDegree is null ? [] : InPixels(Settings.NightShift, 1, frameShift));
        Span<double> exponent = Polynomial(Settings.Continuum, 1, transmission);
        for (int k = 0; k < Settings.Paths.Length; k++)
        {
            Kernels.AddScaled(OpticalDepth(k), -Settings.Paths[k], exponent);
        }

        TensorPrimitives.Exp(exponent, exponent);
        TensorPrimitives.Multiply(Starlight.Light, Transmission, signal.AsSpan(0, Count));
        Profile?.Set(InPixels(Settings.Drift, -1, work), Settings.ProfileVariance);

        TensorPrimitives.Max(piece.Data.Weights(exposure).Slice(First, Count), 0, weights.AsSpan(0, Count));
        weights.AsSpan(..Inside.Start).Clear();
        weights.AsSpan(Inside.End..Count).Clear();
    }

    private Span<double> InPixels(double[] coefficientsKms, double sign, double[] buffer)
    {
        Span<double> shift = Polynomial(coefficientsKms, sign, buffer);
        TensorPrimitives.Multiply(shift, PixelsPerKms, shift);
        return shift;
    }

    private Span<double> Polynomial(double[] coefficients, double sign, double[] buffer)
    {
        Span<double> sum = buffer.AsSpan(0, Count);
        sum.Fill(sign * coefficients[0]);
        for (int degree = 1; degree < coefficients.Length; degree++)
        {
            if (coefficients[degree] != 0)
            {
                Kernels.AddScaled(Legendre(degree), sign * coefficients[degree], sum);
            }
        }

        return sum;
    }
}
