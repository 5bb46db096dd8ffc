using System.Numerics.Tensors;

namespace Tsd;

/// <summary>Puts the solutions of one segment's pieces back on the cube's own pixels.</summary>
internal sealed class SegmentBuilder
{
    // A value of ln F or τ is NaN if its error is both above these and far above that of its neighbours, or if it is above 1.
    private const double FairStarError = 0.03, FairTelluricError = 0.3, FarAbove = 5;

    private readonly Segment segment;
    private readonly int index;
    private readonly Scene scene;
    private readonly double[] star, starError, planetNoise, model;
    private readonly double[][] planet, planetError, tau, tauError;
    private readonly bool[] used;
    private readonly List<(Piece Data, NoiseLevel Noise, PieceErrors? Errors, string Regularizer)> pieces = [];
    private readonly List<(double, double, double)> structure = [];
    private readonly Dictionary<string, ReadOnlyMemory<double>> terms = [];

    public SegmentBuilder(Segment segment, int index, Scene scene)
    {
        (this.segment, this.index, this.scene) = (segment, index, scene);
        int planets = scene.Sides.Length > 1 ? scene.Sides.Length + 1 : 1;
        (star, starError, planetNoise) = (Blank(segment.PixelCount), Blank(segment.PixelCount), Blank(segment.PixelCount));
        (planet, planetError, tau, tauError) = (Blanks(planets), Blanks(planets), Blanks(scene.CubeNights.Length), Blanks(scene.CubeNights.Length));
        (model, used) = (Blank(segment.Flux.Length), new bool[segment.Flux.Length]);

        double[][] Blanks(int count) => [.. Enumerable.Range(0, count).Select(_ => Blank(segment.PixelCount))];
    }

    public IEnumerable<(Piece Data, NoiseLevel Noise)> Noise => pieces.Select(piece => (piece.Data, piece.Noise));

    /// <param name="state">The solution.</param>
    /// <param name="p">The piece's place in it.</param>
    /// <param name="errors">Its variances, where they were found.</param>
    /// <param name="gauged">Its values in the reported gauge.</param>
    /// <param name="starScale">The factor on F that makes the largest S equal to 1.</param>
    /// <param name="cancellation">Stops the evaluation.</param>
    public void Add(FitState state, int p, PieceErrors? errors, GaugedValues gauged, double starScale, CancellationToken cancellation)
    {
        Piece data = state.Model.Pieces[p].Data;
        using var residuals = new ResidualImage(state, p, cancellation, (j, first, values) => Keep(data, j, first, values));
        NoiseLevel noise = NoiseLevel.Of(residuals, state.Model);
        structure.AddRange(ResidualStructure.Find(residuals));
        double Error(double[]? variance, int i) => variance is null or [] ? double.NaN : noise.Scale * Math.Sqrt(Math.Max(variance[i], 0));

        var spectra = new PieceSpectra(state.Model.Pieces[p]);
        double[] flux = spectra.Star(state, p);
        double[][] areas = spectra.Planet(state, p);
        bool[][] seen = Array.ConvertAll(scene.CubeNights, night => data.Seen(Enumerable.Range(night.First, night.Count)));
        double[]?[] tauVariance = Array.ConvertAll(scene.CubeNights, night => errors?.Tellurics[scene.Exposures[night.First].Night]);
        double Worst(double[]? variance, double fair) => variance is null ? 1 : Math.Clamp(FarAbove * noise.Scale * Math.Sqrt(Order.Median([.. variance])), fair, 1);
        double worstStar = Worst(errors?.Star, FairStarError);
        double[] worstTau = Array.ConvertAll(tauVariance, variance => Worst(variance, FairTelluricError));
        foreach ((int i, int pixel) in data.Pixels.Index())
        {
            double relative = Error(errors?.Star, i);
            star[pixel] = relative > worstStar ? double.NaN : flux[i] * gauged.StarFactor[i] * starScale;
            starError[pixel] = star[pixel] * relative;
            for (int k = 0; k < areas.Length; k++)
            {
                (planet[k][pixel], planetError[k][pixel]) = (areas[k][i], double.IsNaN(areas[k][i]) ? double.NaN : Error(errors?.Planet[k], i));
            }

            planetNoise[pixel] = double.IsNaN(planet[0][pixel]) ? double.NaN : Error(errors?.PlanetNoise, i);
            for (int night = 0; night < tau.Length; night++)
            {
                double error = Error(tauVariance[night], i);
                (tau[night][pixel], tauError[night][pixel]) = !seen[night][i] || error > worstTau[night] ? (double.NaN, double.NaN) : (gauged.OpticalDepth[night][i], error);
            }
        }

        foreach (ExposureTerm term in state.Model.Terms.Where(term => !term.Shared))
        {
            terms[pieces.Count == 0 ? term.Name : $"{term.Name}_part{pieces.Count}"] = gauged.Terms[term.Name].Select((value, j) => data.Information[j] > 0 ? value : double.NaN).ToArray();
        }

        pieces.Add((data, noise, errors, areas.Length > 0 && state.Model.Free.HasFlag(Unknowns.Planet) ? $"{state.Regularizers.Planet[p]}" : ""));
    }

    public SegmentResult Build(Warnings warnings)
    {
        long count = pieces.Sum(piece => piece.Data.UsedCount), outliers = pieces.Sum(piece => piece.Data.OutlierCount), sky = pieces.Sum(piece => piece.Data.SkyCount);
        double Mean(Func<(Piece Data, NoiseLevel Noise, PieceErrors? Errors, string Regularizer), double?> value) => pieces.Sum(piece => (value(piece) ?? double.NaN) * piece.Data.UsedCount) / count;
        if (ResidualStructure.Describe(structure) is { } places)
        {
            warnings.Add(index, places);
        }

        return new SegmentResult
        {
            WavelengthsNm = segment.WavelengthsNm.ToArray(),
            Order = segment.Order,
            Detector = segment.Detector,
            Star = star,
            StarError = starError,
            Planet = planet[0],
            PlanetError = planetError[0],
            PlanetNoise = planetNoise,
            Sides = [.. scene.Sides.Take(planet.Length - 1).Select((side, k) => new PlanetSideResult(side.Name, planet[k + 1], planetError[k + 1]))],
            OpticalDepth = [.. tau.Select(night => (ReadOnlyMemory<double>)night)],
            OpticalDepthError = [.. tauError.Select(night => (ReadOnlyMemory<double>)night)],
            Model = model,
            Used = used,
            ExposureTerms = terms,
            ChiSquarePerPoint = pieces.Sum(piece => piece.Noise.ChiSquare) / count,
            NoiseScale = pieces.All(piece => piece.Noise.Scale == 1) ? 1 : Mean(piece => piece.Noise.Scale),
            CorrelationLengthKms = Mean(piece => piece.Errors?.CorrelationLengthKms),
            ResolutionKms = Mean(piece => piece.Errors?.ResolutionKms),
            PlanetRegularizer = string.Join("; ", pieces.Select(piece => piece.Regularizer).Distinct()),
            InvalidCount = used.Length - count - outliers - sky,
            OutlierCount = outliers,
            SkyCount = sky,
        };
    }

    private static double[] Blank(int length)
    {
        double[] values = GC.AllocateUninitializedArray<double>(length);
        values.AsSpan().Fill(double.NaN);
        return values;
    }

    private void Keep(Piece data, int exposure, int first, ReadOnlySpan<double> values)
    {
        int start = (exposure * segment.PixelCount) + Math.Min(data.Pixels[first], data.Pixels[first + values.Length - 1]);
        Span<double> target = model.AsSpan(start, values.Length);
        Span<bool> flags = used.AsSpan(start, values.Length);
        ReadOnlySpan<double> weights = data.Weights(exposure).Slice(first, values.Length);
        (data.Information[exposure] > 0 ? values : []).CopyTo(target);
        flags.Fill(true);
        for (int i = TensorPrimitives.Min(weights) > 0 ? weights.Length : 0; i < weights.Length; i++)
        {
            flags[i] = weights[i] > 0;
        }

        if (data.Pixels[0] > data.Pixels[^1])
        {
            target.Reverse();
            flags.Reverse();
        }
    }
}
