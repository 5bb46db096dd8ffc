using System.Numerics.Tensors;
using Tsd.Regularization.Banded;

namespace Tsd.Preparation;

/// <summary>
/// Splits aligned log spectra into a star that moves and tellurics that deepen: y_j(i) = A(i − s_j) + a_j · T(i), by banded least squares.
/// The prior on each component's slope is renewed from the last solution, so that a component goes flat where it has no lines. That keeps
/// noise and the other component's lines out of T, and settles what the data leave open.
/// </summary>
internal sealed class LineSeparation
{
    // The slope per pixel that a flat component is still allowed.
    private const double FlatSlope = 3e-4;

    // A line that the data cannot assign goes to the star: missing a telluric costs precision, but adopting a stellar line would drag the fit.
    private const double FirstStarSlope = 0.1, FirstTelluricSlope = 0.03;

    private readonly SymmetricBand normal = new();
    private readonly int pixels, padding;
    private readonly double[] star, telluric, right, starVariance, telluricVariance, weighted;

    /// <param name="pixels">The length of each spectrum.</param>
    /// <param name="reach">The largest size of s_j, in pixels.</param>
    /// <param name="nights">The number of nights that get unknowns of their own, or 0.</param>
    /// <param name="kinds">The number of those unknowns in each night.</param>
    public LineSeparation(int pixels, double reach, int nights, int kinds)
    {
        (this.pixels, padding) = (pixels, (int)Math.Ceiling(reach) + 2);
        int nodes = pixels + (2 * padding);
        (star, telluric, right) = (new double[nodes], new double[nodes], new double[2 * nodes]);
        (starVariance, telluricVariance) = (new double[nodes], new double[nodes]);
        (weighted, Border) = (new double[pixels], nights > 0 ? new NightBorder(nights, kinds, right.Length) : null);
        Array.Fill(starVariance, FirstStarSlope * FirstStarSlope);
        Array.Fill(telluricVariance, FirstTelluricSlope * FirstTelluricSlope);
        Clear();
    }

    public NightBorder? Border { get; }

    /// <summary>T at each pixel.</summary>
    public ReadOnlySpan<double> Tellurics => telluric.AsSpan(padding, pixels);

    /// <summary>Writes A(i − s).</summary>
    public void Star(double shiftPixels, Span<double> destination)
    {
        var (first, w0, w1, w2, w3) = Stencil(shiftPixels);
        TensorPrimitives.Multiply(star.AsSpan(first, pixels), w0, destination);
        TensorPrimitives.MultiplyAdd(star.AsSpan(first + 1, pixels), w1, destination, destination);
        TensorPrimitives.MultiplyAdd(star.AsSpan(first + 2, pixels), w2, destination, destination);
        TensorPrimitives.MultiplyAdd(star.AsSpan(first + 3, pixels), w3, destination, destination);
    }

    /// <summary>Adds one exposure to the normal equations, in which node k of A is unknown 2k and of T 2k + 1. The derivatives are the model's by the night's unknowns.</summary>
    public void Add(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, double shiftPixels, double strength, int night, ReadOnlySpan<double[]> derivatives)
    {
        var (first, w0, w1, w2, w3) = Stencil(shiftPixels);
        ReadOnlySpan<double> factors = [w0, w1, w2, w3, strength];
        ReadOnlySpan<int> unknowns = [2 * first, 2 * (first + 1), 2 * (first + 2), 2 * (first + 3), (2 * padding) + 1];
        for (int k = 0; k < factors.Length; k++)
        {
            for (int l = 0; l <= k; l++)
            {
                normal.AddDiagonal(unknowns[k], unknowns[l], 2, weights, factors[k] * factors[l]);
            }
        }

        TensorPrimitives.Multiply(weights, values, weighted);
        Scatter(factors, unknowns, right);
        for (int kind = 0; Border is not null && kind < derivatives.Length; kind++)
        {
            TensorPrimitives.Multiply(weights, derivatives[kind], weighted);
            Scatter(factors, unknowns, Border.Add(night, kind, weighted, derivatives, values));
        }
    }

    /// <summary>Solves for both components and starts a new set of equations. False where the equations are singular.</summary>
    public bool Solve(CancellationToken cancellation)
    {
        AddPrior(0, starVariance);
        AddPrior(1, telluricVariance);
        if (!normal.Factor(cancellation))
        {
            return false;
        }

        normal.SolveLower(right);
        Border?.Eliminate(normal, right);
        normal.SolveUpper(right);
        for (int k = 0; k < star.Length; k++)
        {
            (star[k], telluric[k]) = (right[2 * k], right[(2 * k) + 1]);
        }

        RenewPrior(star, starVariance);
        RenewPrior(telluric, telluricVariance);
        Clear();
        return true;
    }

    private static void RenewPrior(double[] component, double[] variance)
    {
        double[] power = new double[component.Length];
        for (int k = 1; k < power.Length; k++)
        {
            power[k] = (component[k] - component[k - 1]) * (component[k] - component[k - 1]);
        }

        RowStatistics.Smooth(power, 2, variance);
        TensorPrimitives.Add(variance, FlatSlope * FlatSlope, variance);
    }

    private void Scatter(ReadOnlySpan<double> factors, ReadOnlySpan<int> unknowns, double[] destination)
    {
        double[] source = weighted;
        for (int k = 0; k < factors.Length; k++)
        {
            double factor = factors[k];
            for (int i = 0, at = unknowns[k]; i < source.Length; i++, at += 2)
            {
                destination[at] += factor * source[i];
            }
        }
    }

    private void Clear()
    {
        normal.Reset(right.Length, (2 * padding) + 6);
        Array.Clear(right);
    }

    private void AddPrior(int component, double[] variance)
    {
        for (int k = 0; k < variance.Length; k++)
        {
            // A faint pull to 0 fixes the constant that the two components could trade.
            int at = (2 * k) + component;
            normal[at, at] += 1;
            if (k > 0)
            {
                normal[at, at] += 1 / variance[k];
                normal[at - 2, at - 2] += 1 / variance[k];
                normal[at, at - 2] -= 1 / variance[k];
            }
        }
    }

    private (int First, double, double, double, double) Stencil(double shiftPixels)
    {
        double position = padding - shiftPixels;
        var (w0, w1, w2, w3) = LogSpectrum.Stencil(position - (int)position);
        return ((int)position - 1, w0, w1, w2, w3);
    }
}
