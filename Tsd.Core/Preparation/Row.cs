namespace Tsd.Preparation;

/// <summary>One exposure's gapless run of pixels. A bad pixel has NaN for its flux.</summary>
/// <param name="Kms">c · ln λ in the observer's frame, ascending. A Doppler shift adds a constant to it.</param>
/// <param name="Flux">The flux.</param>
/// <param name="Sigma">Its errors.</param>
internal sealed record Row(double[] Kms, double[] Flux, double[] Sigma)
{
    /// <summary>Where ascending values of c · ln λ fall in an ascending grid, in pixels, continuing the end pixels' spacing outside it.</summary>
    public static void Locate(ReadOnlySpan<double> grid, ReadOnlySpan<double> kms, Span<double> positions)
    {
        for (int i = 0, k = 0; i < kms.Length; i++)
        {
            while (k < grid.Length - 2 && grid[k + 1] <= kms[i])
            {
                k++;
            }

            positions[i] = k + ((kms[i] - grid[k]) / (grid[k + 1] - grid[k]));
        }
    }

    /// <summary>The pixels of this row that belong at each point of a grid, given the row's shift along that grid.</summary>
    public void Locate(ReadOnlySpan<double> grid, Shift shift, Span<double> positions)
    {
        for (int i = 0; i < grid.Length; i++)
        {
            positions[i] = grid[i] + shift.At(Legendre.Abscissa(i, grid.Length));
        }

        Locate(Kms, positions, positions);
    }
}
