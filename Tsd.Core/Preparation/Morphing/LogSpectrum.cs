using Tsd.Interpolation;

namespace Tsd.Preparation;

/// <summary>The logarithm of one normalised row, in which star and tellurics add, ready to be read at any shift.</summary>
internal sealed class LogSpectrum
{
    // Below this share of the continuum the logarithm is mostly noise, and saturated lines do not scale with airmass.
    private const double Darkest = 0.15;

    // Lines are never described better than this, whatever the signal-to-noise ratio.
    private const double SystematicError = 0.003;

    private static readonly CubicSplineResampler Spline = new();

    private readonly Row row;
    private readonly double[] coefficients, variances;

    private LogSpectrum(Row row, double[] envelope)
    {
        this.row = row;
        int n = row.Flux.Length;
        (coefficients, variances) = (new double[n], new double[n]);
        double[] flux = new double[n];
        for (int i = 0, last = -1; i < n; i++)
        {
            double value = row.Flux[i] / envelope[i], sigma = row.Sigma[i] / envelope[i];
            double ceiling = i == 0 || i == n - 1 ? 1.5 : 0.1 + (Math.Max(row.Flux[i - 1], row.Flux[i + 1]) / envelope[i]);
            bool good = value < double.MinNumber(1.5, ceiling) + (5 * sigma);
            variances[i] = good ? sigma * sigma : double.PositiveInfinity;
            flux[i] = good ? value : last < 0 ? 1 : flux[last];
            for (int k = last + 1; good && k < i; k++)
            {
                flux[k] = last < 0 ? value : double.Lerp(flux[last], value, (double)(k - last) / (i - last));
            }

            last = good ? i : last;
        }

        // The weights follow the smoothed flux, so that they do not favour upward noise.
        RowStatistics.Smooth(flux, 1, coefficients);
        for (int i = 0; i < n; i++)
        {
            double level = coefficients[i];
            variances[i] = level > Darkest && flux[i] > Darkest / 2 ? (variances[i] / (level * level)) + (SystematicError * SystematicError) : double.PositiveInfinity;
            coefficients[i] = Math.Log(Math.Max(flux[i], Darkest / 2));
        }

        Spline.Fit(coefficients, coefficients);
    }

    /// <summary>Null for a row without light.</summary>
    public static LogSpectrum? Of(Row? row) => row is not null && Continuum.Envelope(row.Flux) is { } envelope ? new LogSpectrum(row, envelope) : null;

    /// <summary>The four cubic B-spline weights at a fraction of a pixel.</summary>
    public static (double, double, double, double) Stencil(double t)
    {
        double s = 1 - t, first = s * s * s * (1.0 / 6), last = t * t * t * (1.0 / 6);
        return (first, (2.0 / 3) - (t * t) + (3 * last), (2.0 / 3) - (s * s) + (3 * first), last);
    }

    /// <summary>Reads the row on a grid with its shift taken out. Every value is finite; the variance is infinite where it means nothing.</summary>
    public void Read(ReadOnlySpan<double> grid, Shift shift, Span<double> values, Span<double> variance)
    {
        row.Locate(grid, shift, values);
        for (int i = 0; i < grid.Length; i++)
        {
            double position = values[i];
            if (!(position >= 2 && position < coefficients.Length - 3))
            {
                (values[i], variance[i]) = (0, double.PositiveInfinity);
                continue;
            }

            int k = (int)position;
            var (w0, w1, w2, w3) = Stencil(position - k);
            values[i] = (w0 * coefficients[k - 1]) + (w1 * coefficients[k]) + (w2 * coefficients[k + 1]) + (w3 * coefficients[k + 2]);
            variance[i] = (variances[k] + variances[k + 1]) / 2;
        }
    }
}
