namespace Tsd.Simulation;

/// <summary>Points at whole multiples of a step in ln λ, so that a Doppler shift is a translation and all grids of one step line up.</summary>
/// <param name="Step">The step in ln λ.</param>
/// <param name="First">ln(λ/nm) of the first point, in steps.</param>
/// <param name="Count">The number of points.</param>
internal readonly record struct FineGrid(double Step, long First, int Count)
{
    public double StepKms => Step * PhysicalConstants.SpeedOfLightKms;

    public static FineGrid Covering(double firstNm, double lastNm, double step)
    {
        long first = (long)Math.Floor(Math.Log(firstNm) / step);
        return new FineGrid(step, first, checked((int)((long)Math.Ceiling(Math.Log(lastNm) / step) - first + 1)));
    }

    /// <summary>The weights of the cubic through the points −1, 0, 1 and 2, at t.</summary>
    public static (double, double, double, double) CubicWeights(double t)
    {
        double inner = t * (t - 1) / 6, outer = (t + 1) * (t - 2) / 2;
        return (inner * (2 - t), outer * (t - 1), -outer * t, inner * (t + 1));
    }

    /// <summary>Reads values at fractional indices, each moved by <paramref name="offset"/>.</summary>
    public static void Read(ReadOnlySpan<double> values, ReadOnlySpan<double> indices, double offset, Span<double> destination)
    {
        for (int p = 0; p < indices.Length; p++)
        {
            double at = indices[p] + offset;
            int i = (int)at;
            var (a, b, c, d) = CubicWeights(at - i);
            ReadOnlySpan<double> near = values.Slice(i - 1, 4);
            destination[p] = (a * near[0]) + (b * near[1]) + (c * near[2]) + (d * near[3]);
        }
    }

    public FineGrid Padded(int points) => new(Step, First - points, Count + (2 * points));

    public double WavelengthNm(double index) => Math.Exp((First + index) * Step);

    public double IndexOf(double wavelengthNm) => (Math.Log(wavelengthNm) / Step) - First;

    public double[] Read(ReadOnlySpan<double> values, double[] wavelengthsNm)
    {
        double[] result = new double[wavelengthsNm.Length];
        Read(values, Array.ConvertAll(wavelengthsNm, IndexOf), 0, result);
        return result;
    }

    /// <summary>Averages a spectrum over each point's cell, so that finer lines keep their area. Its end values hold beyond its ends.</summary>
    public double[] Rebin(Spectrum spectrum)
    {
        ReadOnlySpan<double> x = spectrum.WavelengthsNm.Span, y = spectrum.Values.Span;
        double[] result = new double[Count];
        double at = WavelengthNm(-0.5);
        int found = x.BinarySearch(at), next = found < 0 ? ~found : found + 1;
        for (int i = 0; i < Count; i++)
        {
            double start = at, end = WavelengthNm(i + 0.5), area = 0;
            while (at < end)
            {
                double stop = next < x.Length ? Math.Min(end, x[next]) : end;
                area += (stop - at) * (next == 0 ? y[0] : next == x.Length ? y[^1]
                    : double.Lerp(y[next - 1], y[next], (((at + stop) / 2) - x[next - 1]) / (x[next] - x[next - 1])));
                next += next < x.Length && stop == x[next] ? 1 : 0;
                at = stop;
            }

            result[i] = area / (end - start);
        }

        return result;
    }
}
