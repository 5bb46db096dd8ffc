using System.Numerics.Tensors;
using Tsd.Regularization;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>
/// Chooses each piece's prior on P from the data. Its size and length maximise the marginal likelihood. A few rounds of expectation-maximisation
/// then let the size vary along the spectrum, since a planet's lines are narrow, sparse and positive.
/// </summary>
internal static class RegularizationSearch
{
    // In nodes. A weak planet says little about its lines' width, so the length has a log-normal prior about this.
    private const double TypicalLength = 4;

    private const int Rounds = 5;

    // The share of the local variance that stays at the global one.
    private const double Retained = 0.15;

    /// <summary>A prior loose enough to follow any real line, for the fits before the choice.</summary>
    public static IRegularizer Pilot(PieceModel piece) =>
        new RegularizerSum(Tikhonov.FirstOrder(5 * piece.PlanetInformation), Tikhonov.ZerothOrder(0.05 * piece.PlanetInformation));

    /// <summary>Sets the state's priors on P.</summary>
    /// <param name="state">The pilot's solution.</param>
    /// <param name="system">Its normal equations, which are used up.</param>
    /// <param name="noiseScales">The factor on each piece's σ.</param>
    /// <param name="workers">The threads.</param>
    public static void Choose(FitState state, NormalSystem system, double[] noiseScales, Workers workers)
    {
        FitModel model = state.Model;
        system.Prior.Refresh();
        system.Linearize();
        double[] right = new double[model.Size];
        TensorPrimitives.Subtract<double>(system.DataGradient, system.Prior.Pull(state.Values), right);
        state.Regularizers = state.Regularizers with { Planet = workers.Map(model.Pieces.Length, ChooseFor) };

        IRegularizer ChooseFor(int p)
        {
            if (model.Pieces[p].PlanetInformation == 0)
            {
                return state.Regularizers.Planet[p];
            }

            system.DataGradient.AsSpan(model.Planet(p)).CopyTo(right.AsSpan(model.Planet(p)));
            var evidence = new PlanetEvidence(state, system, p, right, workers.Cancellation) { NoiseVariance = noiseScales[p] * noiseScales[p] };
            return Localize(evidence, MostProbable(evidence));
        }
    }

    // The prior on the size rises from 0, so that a planet without lines gets errors about as large as the lines that could hide in the noise.
    private static LinePrior MostProbable(PlanetEvidence evidence)
    {
        double unit = 1 / Math.Sqrt(evidence.Piece.PlanetInformation), longest = Math.Log(evidence.Piece.Nodes / 4.0 / TypicalLength);
        LinePrior Prior(double size, double length) => new(unit * Math.Exp(size), TypicalLength * Math.Exp(length));
        double Cost(double size, double length) =>
            length < -1.5 || length > longest || size > 12 ? double.PositiveInfinity : evidence.Deviance(Prior(size, length)) - (2 * size) + (length * length);
        (double size, double length) = PatternSearch.Minimize(Cost, -0.7, 0, 0.8, 0.2);
        return Prior(size, length);
    }

    private static LinePrior Localize(PlanetEvidence evidence, LinePrior prior)
    {
        double variance = prior.Sigma * prior.Sigma * evidence.NoiseVariance;
        for (int round = 0; round < Rounds; round++)
        {
            (double[] Mean, double[] Variance)[] sides = evidence.Posterior(prior);

            // The prior pulls toward the level between the lines, which lies below P's mean.
            double[] stiffness = prior.Stiffness ?? Array.ConvertAll(sides[0].Mean, _ => 1.0), power = new double[stiffness.Length];
            double baseline = sides.Average(side => Kernels.Dot(side.Mean, stiffness)) / stiffness.Sum();
            evidence.ShiftCentre(baseline);
            foreach ((double[] mean, double[] spread) in sides)
            {
                for (int i = 0; i < power.Length; i++)
                {
                    // A peak counts once it rises from the noise, and a dip only where it is beyond doubt.
                    double height = mean[i] - baseline;
                    power[i] += (spread[i] + Math.Max(0, (height * height) - ((height > 0 ? 0.5 : 4) * spread[i]))) / sides.Length;
                }
            }

            // The marginal likelihood has set the mean variance, so what the lines gain the rest must lose.
            double norm = Math.Max(variance, power.Average());
            prior = prior with { Stiffness = Array.ConvertAll(Smoothing.Gaussian(power, Math.Max(1, prior.Length / 3)), local => 1 / double.Lerp(local / norm, 1, Retained)) };
        }

        return prior;
    }
}
