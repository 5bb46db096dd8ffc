using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>The light that reaches the Earth in a window of one exposure: F(γ) − f·ℓ · F(β) · P(δ).</summary>
internal sealed class Starlight
{
    private readonly PieceModel piece;
    private readonly Placement star, shadow, planet;
    private readonly double[] flux, patch, blocked, light, work;
    private readonly double[][] factors;
    private readonly List<Reading> readings = [];
    private int exposure, first, count;
    private bool inTransit, ownPatch;

    public Starlight(PieceModel piece, int capacity)
    {
        this.piece = piece;
        (star, shadow, planet) = (NewPlacement(), NewPlacement(), NewPlacement());
        (flux, patch, blocked, light, work) = (new double[capacity], new double[capacity], new double[capacity], new double[capacity], new double[capacity]);
        factors = [.. Enumerable.Range(0, 2 + piece.Scene.Sides.Length).Select(_ => new double[capacity])];

        Placement NewPlacement() => new(piece.Grid, piece.Scene.Resampler, capacity);
    }

    public ReadOnlySpan<double> Light => (inTransit ? light : flux).AsSpan(0, count);

    /// <summary>After <see cref="Linearize"/>: every way in which the window depends on a field, in the fields' order.</summary>
    public ReadOnlySpan<Reading> Readings => CollectionsMarshal.AsSpan(readings);

    private ReadOnlySpan<double> Patch => (ownPatch ? patch : flux).AsSpan(0, count);

    public void Evaluate(double[] fields, int exposureIndex, int firstPixel, int pixelCount, ReadOnlySpan<double> redshiftPixels)
    {
        (exposure, first, count) = (exposureIndex, firstPixel, pixelCount);
        Exposure geometry = piece.Scene.Exposures[exposure];
        inTransit = geometry.CoveredFraction > 0;
        ownPatch = inTransit && (piece.StarFields > 1 || geometry.ShadowDoppler != geometry.StarDoppler);
        star.Place(geometry.StarDoppler, first, count, redshiftPixels);
        star.Gather(fields, flux);
        if (!inTransit)
        {
            return;
        }

        if (ownPatch)
        {
            shadow.Place(geometry.ShadowDoppler, first, count, redshiftPixels);
            shadow.Gather(fields.AsSpan((piece.StarFields - 1) * piece.Nodes), patch);
        }

        planet.Place(geometry.PlanetDoppler, first, count, redshiftPixels);
        Span<double> area = blocked.AsSpan(0, count);
        ReadPlanet(fields, area);
        piece.ApplyCover(exposure, first, area, area);
        flux.AsSpan(0, count).CopyTo(light);
        Kernels.SubtractProduct(area, Patch, light.AsSpan(0, count));
    }

    /// <summary>Finds the derivatives of transmission × light by the fields of the active unknowns.</summary>
    public void Linearize(ReadOnlySpan<double> transmission, Unknowns active)
    {
        readings.Clear();
        if ((active & Unknowns.Star) != 0)
        {
            transmission.CopyTo(factors[0]);
            readings.Add(new Reading(0, star, factors[0]));
            if (ownPatch)
            {
                Array.Clear(factors[1]);
                readings.Add(new Reading(piece.StarFields - 1, shadow, factors[1]));
            }

            if (inTransit)
            {
                Kernels.SubtractProduct(blocked, transmission, readings[^1].Factors.AsSpan(0, count));
            }
        }

        if ((active & Unknowns.Planet) != 0 && inTransit)
        {
            Span<double> behind = work.AsSpan(0, count);
            TensorPrimitives.Multiply(Patch, transmission, behind);
            piece.ApplyCover(exposure, first, behind, behind);
            for (int side = 0; side < piece.Scene.Sides.Length; side++)
            {
                TensorPrimitives.Multiply(behind, -piece.Scene.Sides[side].Shares[exposure], factors[2 + side].AsSpan(0, count));
                readings.Add(new Reading(piece.StarFields + side, planet, factors[2 + side]));
            }
        }
    }

    private void ReadPlanet(double[] fields, Span<double> area)
    {
        PlanetSide[] sides = piece.Scene.Sides;
        if (sides.Length == 1)
        {
            planet.Gather(fields.AsSpan(piece.StarFields * piece.Nodes), area);
            return;
        }

        area.Clear();
        for (int side = 0; side < sides.Length; side++)
        {
            planet.Gather(fields.AsSpan((piece.StarFields + side) * piece.Nodes), work);
            Kernels.AddScaled(work, sides[side].Shares[exposure], area);
        }
    }

    /// <summary>A field read at a placement: the derivative of pixel i by a node is Factors[i] × the node's weight in the stencil.</summary>
    internal readonly record struct Reading(int Field, Placement Placement, double[] Factors);
}
