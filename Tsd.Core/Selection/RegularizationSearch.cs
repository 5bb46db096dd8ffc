using System.Numerics.Tensors;
using Tsd.Regularization;

namespace Tsd;

/// <summary>Chooses each piece's prior on P by marginal likelihood.</summary>
internal static class RegularizationSearch
{
    private const double TypicalLength = 4;

    /// <summary>A prior loose enough to follow any real line, for the fits before the choice.</summary>
    public static IRegularizer Pilot(PieceModel piece) =>
        new RegularizerSum(Tikhonov.FirstOrder(5 * piece.PlanetInformation), Tikhonov.ZerothOrder(0.05 * piece.PlanetInformation));

    public static IRegularizer[] Choose(FitState state, NormalSystem system, double[] noiseScales, Workers workers)
    {
        FitModel model = state.Model;
        system.Prior.Refresh();
        system.Linearize();
        double[] right = new double[model.Size];
        TensorPrimitives.Subtract<double>(system.DataGradient, system.Prior.Pull(state.Values), right);
        return workers.Map(model.Pieces.Length, p =>
        {
            system.DataGradient.AsSpan(model.Planet(p)).CopyTo(right.AsSpan(model.Planet(p)));
            return model.Pieces[p].PlanetInformation > 0
                ? Search(new PlanetEvidence(state, system, p, right, workers.Cancellation) { NoiseVariance = noiseScales[p] * noiseScales[p] })
                : state.Regularizers.Planet[p];
        });
    }

    private static LinePrior Search(PlanetEvidence evidence)
    {
        double unit = 1 / Math.Sqrt(evidence.Piece.PlanetInformation);
        LinePrior Prior(double x, double y) => new(unit * Math.Exp(x), TypicalLength * Math.Exp(y));
        double Cost(double x, double y) => y is < -1.5 or > 5 || x > 12 ? double.PositiveInfinity : evidence.Deviance(Prior(x, y)) - (2 * x) + (y * y);
        (double x, double y) = PatternSearch.Minimize(Cost, -0.7, 0, 0.8, 0.1);
        return Prior(x, y);
    }
}
