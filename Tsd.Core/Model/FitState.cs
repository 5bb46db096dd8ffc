using System.Numerics.Tensors;
using Tsd.Regularization;

namespace Tsd;

/// <summary>The values of a model's unknowns, with their priors. Every vector is laid out as <see cref="FitModel"/> says.</summary>
internal sealed class FitState
{
    // Wide enough to leave every measured value alone; they only settle what the data leave open.
    private const double StarPrecision = 1e-2, TelluricPrecision = 0.1;

    public FitState(FitModel model, Regularizers regularizers)
    {
        (Model, Regularizers) = (model, regularizers);
        (Values, Centre, Precision) = (new double[model.Size], new double[model.Size], new double[model.Size]);
        for (int p = 0; p < model.Pieces.Length; p++)
        {
            Precision.AsSpan(model.Star(p)).Fill(StarPrecision);
            Precision.AsSpan(model.Planet(p)).Fill(PlanetFloor(model.Pieces[p]));
            Precision.AsSpan(model.Tellurics(p)).Fill(TelluricPrecision);
            Centre.AsSpan(model.Planet(p)).Fill(model.Scene.Depth);
            Values.AsSpan(model.Planet(p)).Fill(model.Scene.Depth);
            for (int t = 0; t < model.Terms.Length; t++)
            {
                Precision.AsSpan(model.Term(p, t)).Fill(Math.Pow(model.Terms[t].PriorSigma, -2));
            }
        }
    }

    public FitModel Model { get; }

    public double[] Values { get; }

    /// <summary>The level that each prior pulls toward.</summary>
    public double[] Centre { get; }

    /// <summary>1/σ² of each unknown's own prior, to which the regularisers add.</summary>
    public double[] Precision { get; }

    public Regularizers Regularizers { get; set; }

    /// <summary>A copy for a model of the same pieces. Unknowns that it does not share with this one start at 0.</summary>
    /// <param name="other">The model.</param>
    /// <param name="greyPlanet">Whether P starts at the photometric depth, which lets the model have other sides.</param>
    public FitState For(FitModel other, bool greyPlanet = false)
    {
        var next = new FitState(other, Regularizers);
        for (int p = 0; p < Model.Pieces.Length; p++)
        {
            CopyPiece(p, next, p, greyPlanet);
        }

        return next;
    }

    /// <summary>One state of all the pieces of several fits, which have the same shared terms.</summary>
    public static FitState Join(FitState[] parts)
    {
        FitModel first = parts[0].Model;
        var levels = new FluxLevels([.. parts.SelectMany(part => part.Model.Levels.OfPiece)], [.. parts.SelectMany(part => part.Model.Levels.OfExposure)], first.Levels.Brightness);
        var whole = new FitState(
            new FitModel([.. parts.SelectMany(part => part.Model.Pieces)], first.Choice, levels, first.Held),
            parts[0].Regularizers with { Planet = [.. parts.SelectMany(part => part.Regularizers.Planet)] });

        // Backward, so that the shared terms and their priors end up as the first fit has them.
        foreach ((int place, (FitState part, int p)) in parts.SelectMany(part => part.Model.Pieces.Select((_, p) => (part, p))).Index().Reverse())
        {
            part.CopyPiece(p, whole, place, greyPlanet: false);
        }

        return whole;
    }

    // Keeps the matrix regular under any regulariser, at a millionth of what the data say.
    private static double PlanetFloor(PieceModel piece) => 1e-6 * Math.Max(piece.PlanetInformation, 1);

    private void CopyPiece(int p, FitState target, int place, bool greyPlanet)
    {
        FitModel other = target.Model;
        Copy(greyPlanet ? Model.Star(p) : Model.Spectra(p), target, other.Spectra(place));
        foreach ((int k, TelluricComponent component) in other.Components.Index())
        {
            int old = Array.FindIndex(Model.Components, c => c.Name == component.Name);
            for (int night = 0; old >= 0 && night < Model.Scene.Nights.Length; night++)
            {
                Copy(Model.Tellurics(p, night, old), target, other.Tellurics(place, night, k));
            }
        }

        foreach ((int t, ExposureTerm term) in other.Terms.Index())
        {
            // S and D become each piece's own when a continuum comes in.
            int old = Array.FindIndex(Model.Terms, known => known.Name == term.Name || known with { Shared = false } == term);
            if (old >= 0)
            {
                Span<double> values = target.Values.AsSpan(other.Term(place, t));
                Copy(Model.Term(p, old), target, other.Term(place, t));
                TensorPrimitives.Multiply(values, term is OffsetTerm offset ? Model.OffsetUnit((OffsetTerm)Model.Terms[old], p) / other.OffsetUnit(offset, place) : 1, values);
            }
        }
    }

    private void Copy(Range from, FitState target, Range to)
    {
        Values.AsSpan(from).CopyTo(target.Values.AsSpan(to));
        Centre.AsSpan(from).CopyTo(target.Centre.AsSpan(to));
        Precision.AsSpan(from).CopyTo(target.Precision.AsSpan(to));
    }
}

/// <summary>The penalties on a fit's spectra.</summary>
/// <param name="Star">On ln F.</param>
/// <param name="Tellurics">On the main τ, if any.</param>
/// <param name="Planet">On P, for each piece.</param>
internal sealed record Regularizers(IRegularizer Star, IRegularizer? Tellurics, IRegularizer[] Planet);
