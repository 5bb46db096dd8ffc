using MathNet.Numerics.LinearAlgebra;

namespace Tsd.Tests.Inversion;

/// <summary>A fit as dense matrices, with the Jacobian by finite differences of the forward model.</summary>
internal sealed class DenseModel(FitState state)
{
    public static readonly Workers OneThread = new(1, CancellationToken.None);

    public FitState State => state;

    /// <summary>J/σ.</summary>
    public Matrix<double> Jacobian => field ??= Matrix<double>.Build.DenseOfColumnVectors(Enumerable.Range(0, state.Model.Size).Select(k => Slope(Unit(k))));

    /// <summary>Q.</summary>
    public Matrix<double> Penalty
    {
        get
        {
            var prior = new Prior(state, Unknowns.All);
            prior.Refresh();
            return field ??= Matrix<double>.Build.DenseOfColumnArrays(Enumerable.Range(0, state.Model.Size).Select(k =>
            {
                double[] column = new double[state.Model.Size];
                prior.MultiplyAdd(Unit(k), column);
                return column;
            }));
        }
    }

    /// <summary>JᵀW(data − model) − Q(x − centre).</summary>
    public Vector<double> Gradient => Jacobian.TransposeThisAndMultiply(Residuals(state.Values)) - (Penalty * (Of(state.Values) - Of(state.Centre)));

    public static Vector<double> Of(double[] values) => Vector<double>.Build.DenseOfArray(values);

    public static DenseModel After(TsdInversionBuilder builder, TransitCube cube, int steps) =>
        new(builder.WithScheme(new JointScheme { MaxSteps = steps }).Build().Run(cube).Solution!.Groups[0].State);

    /// <summary>(data − model)/σ.</summary>
    public Vector<double> Residuals(double[] values)
    {
        FitState moved = state.For(state.Model);
        values.CopyTo(moved.Values, 0);
        List<double> all = [];
        for (int p = 0; p < state.Model.Pieces.Length; p++)
        {
            using var image = new ResidualImage(moved, p, CancellationToken.None);
            for (int j = 0; j < state.Model.Scene.ExposureCount; j++)
            {
                all.AddRange(image.Used(j));
            }
        }

        return Of([.. all]);
    }

    /// <summary>J/σ times a direction.</summary>
    public Vector<double> Slope(double[] direction)
    {
        const double Nudge = 1e-6;
        return (Residuals([.. Of(state.Values) - (Nudge * Of(direction))]) - Residuals([.. Of(state.Values) + (Nudge * Of(direction))])) / (2 * Nudge);
    }

    /// <summary>The inverse of JᵀWJ + Q with P's mean pinned.</summary>
    public Matrix<double> Covariance()
    {
        Matrix<double> free = (Jacobian.TransposeThisAndMultiply(Jacobian) + Penalty).Cholesky().Solve(Matrix<double>.Build.DenseIdentity(state.Model.Size));
        Matrix<double> pins = Matrix<double>.Build.DenseOfColumnArrays(MeanPins.Of(state.Model).Select(pin =>
        {
            double[] column = new double[state.Model.Size];
            Array.ForEach(pin, nodes => column.AsSpan(nodes).Fill(1));
            return column;
        }));
        Matrix<double> response = free * pins;
        return free - (response * pins.TransposeThisAndMultiply(response).Inverse().TransposeAndMultiply(response));
    }

    private double[] Unit(int k) => [.. Enumerable.Range(0, state.Model.Size).Select(i => i == k ? 1.0 : 0)];
}
