using Tsd.Regularization.Banded;

namespace Tsd;

/// <summary>Brings a model spectrum to an instrument's resolution.</summary>
public static class Broadening
{
    private const int StepsPerWidth = 10, Reach = 20, MostSteps = 50_000_000;

    /// <summary>The spectrum convolved with a Gaussian, on a grid even in ln λ.</summary>
    /// <param name="spectrum">The spectrum.</param>
    /// <param name="resolvingPower">R: the wavelength over the Gaussian's full width at half maximum.</param>
    public static Spectrum Broadened(this Spectrum spectrum, double resolvingPower)
    {
        ArgumentNullException.ThrowIfNull(spectrum);
        double first = spectrum.WavelengthsNm.Span[0], last = spectrum.WavelengthsNm.Span[^1], span = Math.Log(last / first);
        int steps = Math.Max(2, (int)(span * StepsPerWidth * Require.Between(resolvingPower, 1, MostSteps / span / StepsPerWidth, nameof(resolvingPower))));
        double[] nm = [.. Enumerable.Range(0, steps + 1).Select(k => Math.Min(last, first * Math.Exp(span * k / steps)))], values = new SpectrumSampler(spectrum, first, last).Sample(nm);
        double[] known = Array.ConvertAll(values, value => double.IsFinite(value) ? 1.0 : 0), sum = new double[nm.Length], total = new double[nm.Length];
        Masking.Apply(values, known, values);
        for (int k = -Math.Min(Reach, steps); k <= Math.Min(Reach, steps); k++)
        {
            double weight = Math.Pow(0.5, Math.Pow(2 * k * span / steps * resolvingPower, 2));
            Kernels.AddScaled(values.AsSpan(Math.Max(0, k)), weight, sum.AsSpan(Math.Max(0, -k), nm.Length - Math.Abs(k)));
            Kernels.AddScaled(known.AsSpan(Math.Max(0, k)), weight, total.AsSpan(Math.Max(0, -k), nm.Length - Math.Abs(k)));
        }

        return new Spectrum(nm, [.. sum.Select((value, i) => known[i] > 0 ? value / total[i] : double.NaN)]) { Medium = spectrum.Medium };
    }
}
