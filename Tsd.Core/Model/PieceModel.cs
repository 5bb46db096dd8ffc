using System.Numerics.Tensors;
using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>
/// The fixed parts of one piece's model. Its unknown spectra on the nodes are the star and each side of the planet. The data see them through
/// fields: the same spectra, except that a rotating star gives two, its flux and the patch behind the planet.
/// </summary>
internal sealed record PieceModel
{
    /// <summary>The highest degree of a polynomial along a piece.</summary>
    public const int MaxDegree = 7;

    private readonly double[][] cover;

    public PieceModel(Piece data, Scene scene)
    {
        (Data, Scene, Grid) = (data, scene, new NodeGrid(data.WavelengthsNm, scene));
        StarMaps = scene.Disk is { } disk ? [disk.DiskIntegral(Grid, scene.Law), disk.ShadowIntegral(Grid)] : [];
        Legendre = LegendreBasis(Grid.Coordinates);
        var relative = new RelativeIntensity(scene.Law, data.WavelengthsNm);
        double[] row = new double[data.PixelCount];
        cover = Array.ConvertAll<Exposure, double[]>(scene.Exposures, exposure =>
        {
            if (exposure.CoveredFraction <= 0)
            {
                return [0];
            }

            relative.Evaluate(exposure.Mu, row);
            TensorPrimitives.Multiply(row, exposure.CoveredFraction, row);
            return TensorPrimitives.Max<double>(row) == TensorPrimitives.Min<double>(row) ? [row[0]] : [.. row];
        });
    }

    public Piece Data { get; init; }

    public Scene Scene { get; init; }

    public NodeGrid Grid { get; }

    /// <summary>From the star's coefficients to its flux and to the patch behind the planet; empty without rotation.</summary>
    public BandMatrix[] StarMaps { get; }

    /// <summary>Legendre polynomials along the piece, [degree][pixel].</summary>
    public double[][] Legendre { get; }

    public int Nodes => Grid.Count;

    public int Pixels => Data.PixelCount;

    public int SpectrumCount => 1 + Scene.Sides.Length;

    public int StarFields => Math.Max(1, StarMaps.Length);

    public int FieldCount => StarFields + Scene.Sides.Length;

    /// <summary>The curvature of χ² in one node of P, on average and with all else held.</summary>
    public double PlanetInformation => Data.Information.Select((information, j) => information * Cover(j) * Cover(j)).Sum() / Pixels;

    /// <summary>The Legendre polynomials at any coordinates, [degree][point].</summary>
    public static double[][] LegendreBasis(double[] x)
    {
        double[][] basis = new double[MaxDegree + 1][];
        (basis[0], basis[1]) = (Array.ConvertAll(x, _ => 1.0), x);
        for (int d = 2; d <= MaxDegree; d++)
        {
            basis[d] = new double[x.Length];
            TensorPrimitives.Multiply(basis[d - 1], ((2.0 * d) - 1) / d, basis[d]);
            TensorPrimitives.Multiply<double>(basis[d], x, basis[d]);
            Kernels.AddScaled(basis[d - 2], (1.0 - d) / d, basis[d]);
        }

        return basis;
    }

    /// <summary>f·ℓ in the middle of the piece.</summary>
    public double Cover(int exposure) => cover[exposure][cover[exposure].Length / 2];

    /// <summary>destination = f·ℓ · values, for the pixels from <paramref name="first"/> on.</summary>
    public void ApplyCover(int exposure, int first, ReadOnlySpan<double> values, Span<double> destination)
    {
        if (cover[exposure] is [double grey])
        {
            TensorPrimitives.Multiply(values, grey, destination);
        }
        else
        {
            TensorPrimitives.Multiply(values, cover[exposure].AsSpan(first, values.Length), destination);
        }
    }

    /// <summary>Writes the fields of a star's coefficients and the planet's.</summary>
    public void ToFields(ReadOnlySpan<double> star, ReadOnlySpan<double> planet, Span<double> fields)
    {
        star.CopyTo(fields);
        planet.CopyTo(fields[(StarFields * Nodes)..]);
        for (int field = 0; field < StarMaps.Length; field++)
        {
            fields.Slice(field * Nodes, Nodes).Clear();
            StarMaps[field].MultiplyAdd(star, fields.Slice(field * Nodes, Nodes));
        }
    }

    /// <summary>Takes derivatives by the fields to derivatives by the unknowns, which for the star are the logarithms of its coefficients.</summary>
    public void FromFields(ReadOnlySpan<double> fields, ReadOnlySpan<double> starCoefficients, Span<double> spectra)
    {
        fields[((StarFields - 1) * Nodes)..].CopyTo(spectra);
        Span<double> star = spectra[..Nodes];
        if (StarMaps.Length > 0)
        {
            star.Clear();
            StarMaps[0].TransposeMultiplyAdd(fields, star);
            StarMaps[1].TransposeMultiplyAdd(fields[Nodes..], star);
        }

        TensorPrimitives.Multiply(star, starCoefficients, star);
    }

    /// <summary>The flux's coefficients for a star's.</summary>
    public double[] Broaden(ReadOnlySpan<double> star)
    {
        double[] fields = new double[FieldCount * Nodes];
        ToFields(star, [], fields);
        return fields[..Nodes];
    }
}
