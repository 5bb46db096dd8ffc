namespace Tsd;

/// <summary>
/// Masks the pixels of a night that lie under the sky's emission lines. Such a line adds light and does not scale with the star, so the model, in
/// which everything multiplies, leaves an excess of χ² in its column. That excess is put down to the sky when it comes with a sign of emission.
/// </summary>
internal static class SkyMask
{
    private const int Wing = 2, Surroundings = 40, FewestExposures = 5;

    /// <summary>Masks what it finds, and returns the excess χ² that lay there.</summary>
    /// <param name="residuals">The residuals.</param>
    /// <param name="brightness">Each exposure's relative brightness.</param>
    /// <param name="modelIsComplete">Whether no other term is missing, so that light added inside an absorption line may be put down to the sky too.</param>
    public static double Apply(ResidualImage residuals, double[] brightness, bool modelIsComplete)
    {
        Piece data = residuals.Data;
        double removed = 0;
        for (int night = 0; night < residuals.Piece.Scene.Nights.Length; night++)
        {
            int[] exposures = [.. residuals.Piece.Scene.ExposuresOf(night)];
            (double[] chiSquare, double[] count) = residuals.Columns(exposures);
            double typical = ResidualStructure.Typical(chiSquare, count);
            double[]? spectrum = null;
            List<int> lines = [];
            for (int i = 0; i < count.Length; i++)
            {
                double excess = (chiSquare[i] / typical) - count[i];
                if (count[i] >= FewestExposures && ChiSquare.Sigmas(chiSquare[i] / typical, count[i]) > 4.5
                    && (Peaks(spectrum ??= MeanSpectrum(data, exposures, brightness), i) || (modelIsComplete && AddedLight(residuals, exposures, brightness, i) / typical > excess / 2)))
                {
                    lines.Add(i);
                    removed += excess;
                }
            }

            foreach (int i in lines.SelectMany(i => Enumerable.Range(i - Wing, (2 * Wing) + 1)).Where(i => i >= 0 && i < count.Length).Distinct())
            {
                data.SkyCount += exposures.Count(j => data.Weights(j)[i] != 0);
                Array.ForEach(exposures, j => data.Weights(j)[i] = 0);
            }
        }

        if (removed > 0)
        {
            data.Recount();
        }

        return removed;
    }

    private static double[] MeanSpectrum(Piece data, int[] exposures, double[] brightness)
    {
        double[] sum = new double[data.PixelCount], total = new double[data.PixelCount], flux = new double[data.PixelCount], weights = new double[data.PixelCount];
        foreach (int j in exposures)
        {
            data.Clean(j, flux, weights);
            for (int i = 0; i < sum.Length; i++)
            {
                (sum[i], total[i]) = (sum[i] + flux[i], total[i] + (weights[i] > 0 ? brightness[j] : 0));
            }
        }

        return [.. sum.Zip(total, (light, exposure) => light / exposure)];
    }

    // Whether a pixel stands above the continuum around it by more than the continuum itself varies.
    private static bool Peaks(double[] spectrum, int pixel)
    {
        double[] around = [.. spectrum[Math.Max(0, pixel - Surroundings)..Math.Min(spectrum.Length, pixel + Surroundings)].Where(double.IsFinite)];
        double upper = Order.Quantile(around, 0.8), middle = Order.Median(around);
        return spectrum[pixel] > upper + (3 * (upper - middle));
    }

    // The χ² that steady added light would explain, beyond what F and τ can mimic: flux in step with the brightness, and with that times the airmass.
    private static double AddedLight(ResidualImage residuals, int[] exposures, double[] brightness, int pixel)
    {
        double[] weights = Array.ConvertAll(exposures, j => Math.Max(0, residuals.Data.Weights(j)[pixel]));
        var mimics = new Projection(weights);
        mimics.Add(exposures.Select(j => brightness[j]));
        mimics.Add(exposures.Select(j => brightness[j] * residuals.Piece.Scene.Exposures[j].Airmass));
        double score = mimics.Add(exposures.Select(_ => 1.0))?.Select((share, k) => share * Math.Sqrt(weights[k]) * residuals[exposures[k]][pixel]).Sum() ?? 0;
        return score > 0 ? score * score : 0;
    }
}
