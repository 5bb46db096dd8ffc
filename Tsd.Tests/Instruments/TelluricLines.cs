using MathNet.Numerics.Interpolation;
using MathNet.Numerics.Statistics;
using Tsd.Tests.Preparation;

namespace Tsd.Tests.Instruments;

/// <summary>A check on morphing that shares no code with it: medians take the star out, and then each telluric line is measured on its own.</summary>
internal static class TelluricLines
{
    /// <summary>The number of lines, the largest offset of an exposure from the others (a median over the lines), and the error of such an offset.</summary>
    public static (int Lines, double WorstKms, double ErrorKms) Offsets(TransitCube cube, int index)
    {
        double[] nm = cube.Segments[index].WavelengthsNm.ToArray();
        double[][] rows = WithoutStar(cube, index);
        double[] median = Medians(rows);

        // A saturated line is measured on its flanks, which lie further out.
        int Reach(int i) => median[i] > 0.1 ? 5 : 20;
        double[][] lines = [.. Enumerable.Range(60, nm.Length - 120)
            .Where(i => median[i] == median[(i - Reach(i))..(i + Reach(i) + 1)].Min() && Math.Min(median[i - Reach(i)], median[i + Reach(i)]) - median[i] > 0.1)
            .Select(i => rows.Select(row => Offset(row, median, i, Reach(i)) * Campaign.C * ((nm[i + 1] / nm[i]) - 1)).ToArray())];
        if (lines.Length == 0)
        {
            return (0, double.NaN, double.NaN);
        }

        double[] offsets = Medians(lines);
        double scatter = 1.48 * lines.SelectMany(line => line.Zip(offsets, (a, b) => Math.Abs(a - b))).Median();
        return (lines.Length, offsets.Max(offset => Math.Abs(offset - offsets.Median())), 1.25 * scatter / Math.Sqrt(lines.Length));
    }

    private static double[] Medians(double[][] rows) => [.. rows[0].Select((_, i) => ArrayStatistics.MedianInplace(Array.ConvertAll(rows, row => row[i])))];

    private static double[][] WithoutStar(TransitCube cube, int index)
    {
        double[] nm = cube.Segments[index].WavelengthsNm.ToArray();
        double[][] logs = [.. cube.Exposures.Select((_, j) =>
        {
            var good = nm.Zip(cube.Segments[index].Row(j)).Where(datum => double.IsFinite(datum.Second)).ToArray();
            LinearSpline filled = LinearSpline.Interpolate(good.Select(datum => datum.First), good.Select(datum => datum.Second));
            return Array.ConvertAll(nm, x => Math.Log(Math.Clamp(filled.Interpolate(x), 0.02, 1.5)));
        })];
        double[] Moved(double[] values, double factor)
        {
            CubicSpline spline = CubicSpline.InterpolateNaturalSorted(nm, values);
            return Array.ConvertAll(nm, x => spline.Interpolate(Math.Clamp(x * factor, nm[0], nm[^1])));
        }

        double[][] sky = logs;
        for (int pass = 0; pass < 12; pass++)
        {
            double[] typical = Medians(sky);
            double[] star = Medians([.. logs.Select((row, j) =>
            {
                var (level, strength) = MathNet.Numerics.Fit.Line(typical, sky[j]);
                return Moved([.. row.Select((y, i) => y - level - (strength * typical[i]))], 1 + cube.Exposures[j].StarDoppler);
            })]);
            sky = [.. logs.Select((row, j) => row.Zip(Moved(star, 1 / (1 + cube.Exposures[j].StarDoppler)), (y, s) => y - s).ToArray())];
        }

        return [.. sky.Select(row => Array.ConvertAll(row, Math.Exp))];
    }

    // In pixels, with the line's level, depth and width free.
    private static double Offset(double[] row, double[] median, int centre, int reach)
    {
        int[] pixels = [.. Enumerable.Range(centre - reach, (2 * reach) + 1)];
        double[][] design = [.. pixels.Select(i => new[] { 1, median[i], (median[i - 1] - median[i + 1]) / 2, median[i - 1] - (2 * median[i]) + median[i + 1] })];
        double[] fit = MathNet.Numerics.Fit.MultiDim(design, [.. pixels.Select(i => row[i])], intercept: false);
        return fit[2] / fit[1];
    }
}
