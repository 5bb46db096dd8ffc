using System.Numerics.Tensors;
using Tsd.Regularization;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>
/// The marginal likelihood of one piece's data for any prior on P, with the star and the tellurics integrated out. The model is linearised once,
/// so each prior costs one band factorisation. The exposure terms are held: they only touch P's broadest shapes.
/// </summary>
internal sealed class PlanetEvidence
{
    private readonly FitState state;
    private readonly int index;
    private readonly SpectralFactor factor;
    private readonly BandedPenalty? starPenalty;
    private readonly CancellationToken cancellation;
    private readonly double[] gradient, departure;
    private readonly SymmetricBand priorBand = new(), inverse = new();

    /// <param name="state">The fit.</param>
    /// <param name="system">Its normal equations, linearised but not factored.</param>
    /// <param name="index">The piece's place in the model.</param>
    /// <param name="right">The data's gradient less the pull of the priors on all but P, which is used up.</param>
    /// <param name="cancellation">Stops any trial.</param>
    public PlanetEvidence(FitState state, NormalSystem system, int index, double[] right, CancellationToken cancellation)
    {
        (this.state, this.index, this.cancellation) = (state, index, cancellation);
        FitModel model = state.Model;
        (factor, starPenalty) = (system.Pieces[index].Factor, system.PenaltiesOf(index)(0));
        factor.Eliminate(state.Precision, cancellation);
        gradient = right[model.Spectra(index)];
        for (int night = 0; night < model.Scene.Nights.Length; night++)
        {
            factor.LowerTellurics(night, right.AsSpan(model.Tellurics(index, night, 0).Start), gradient);
        }

        departure = state.Values[model.Spectra(index)];
        TensorPrimitives.Subtract<double>(departure, state.Centre.AsSpan(model.Spectra(index)), departure);
    }

    public PieceModel Piece => state.Model.Pieces[index];

    /// <summary>The variance of the noise in units of σ².</summary>
    public double NoiseVariance { get; init; } = 1;

    /// <summary>Moves the level that priors pull P toward, in the fit's state too.</summary>
    public void ShiftCentre(double change)
    {
        Span<double> centre = state.Centre.AsSpan(state.Model.Planet(index));
        TensorPrimitives.Add(centre, change, centre);
        TensorPrimitives.Subtract(departure.AsSpan(Piece.Nodes), change, departure.AsSpan(Piece.Nodes));
    }

    /// <summary>−2 ln(evidence), up to a constant.</summary>
    public double Deviance(IRegularizer prior) => Solve(prior, null);

    /// <summary>The posterior mean and variance of P − centre at each node under a prior, [side][node].</summary>
    public (double[] Mean, double[] Variance)[] Posterior(IRegularizer prior)
    {
        int nodes = Piece.Nodes;
        double[] solution = new double[gradient.Length];
        Solve(prior, solution);
        (var covariance, var identity) = (new BandCovariance(factor, nodes, inverse, cancellation), BandMatrix.Identity(nodes));
        return [.. Enumerable.Range(1, Piece.SpectrumCount - 1).Select(side => (
            solution[(side * nodes)..((side + 1) * nodes)], Array.ConvertAll(covariance.Variance(nodes, s => s == side ? identity : null), variance => variance * NoiseVariance)))];
    }

    private double Solve(IRegularizer prior, double[]? solution)
    {
        int nodes = Piece.Nodes;
        var penalty = new BandedPenalty(nodes);
        prior.AddTo(departure.AsSpan(nodes, nodes), penalty);
        priorBand.Reset(nodes, penalty.Upper.Offsets[^1]);
        priorBand.Add(penalty, 0, 1);
        if (!factor.Factor(state.Precision, spectrum => spectrum == 0 ? starPenalty : penalty, cancellation) || !priorBand.Factor(cancellation))
        {
            return double.PositiveInfinity;
        }

        double[] right = new double[gradient.Length], banded = new double[factor.Size];
        for (int side = 1; side < Piece.SpectrumCount; side++)
        {
            penalty.MultiplyAdd(departure.AsSpan(side * nodes), right.AsSpan(side * nodes));
        }

        double cost = Kernels.Dot(departure, right);
        TensorPrimitives.Subtract<double>(gradient, right, right);
        factor.Interleave(right, banded);
        factor.Band.SolveLower(banded);
        cost -= Kernels.Dot(banded, banded);
        if (solution is not null)
        {
            factor.Band.SolveUpper(banded);
            factor.Separate(banded, solution);
            TensorPrimitives.Add<double>(solution, departure, solution);
        }

        return (cost / NoiseVariance) + factor.Band.LogDeterminant() - ((Piece.SpectrumCount - 1) * priorBand.LogDeterminant());
    }
}
