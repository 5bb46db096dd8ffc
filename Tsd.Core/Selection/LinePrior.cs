using Tsd.Regularization;
using static System.FormattableString;

namespace Tsd;

/// <summary>A Gaussian process for P.</summary>
internal sealed record LinePrior(double Sigma, double Length) : IRegularizer
{
    public static readonly int Kind = int.Parse(Environment.GetEnvironmentVariable("TSD_KIND") ?? "1", System.Globalization.CultureInfo.InvariantCulture);

    public void AddTo(ReadOnlySpan<double> values, BandedPenalty penalty)
    {
        if (Kind == 1)
        {
            penalty.AddSquares([1], 1 / (2 * Sigma * Sigma * Length));
            penalty.AddSquares([-1, 1], Length / (2 * Sigma * Sigma));
        }
        else
        {
            double l = Length / 2, k = 1 / (4 * Sigma * Sigma * l);
            penalty.AddSquares([1], k);
            penalty.AddSquares([-1, 1], 2 * k * l * l);
            penalty.AddSquares([1, -2, 1], k * l * l * l * l);
        }
    }

    public override string ToString() => Invariant($"sigma {Sigma:G3} length {Length:G3}");
}
