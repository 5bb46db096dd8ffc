namespace Tsd.Simulation;

/// <summary>
/// Made-up spectra on one grid. Only CO's lines are real; the rest are seeded forests, strong where the real bands lie.
/// A line depends on the seed and its wavelength alone, so every instrument sees the same sky.
/// </summary>
internal sealed class SyntheticSpectra(FineGrid grid, int seed)
{
    private const double CellKms = 500, WingKms = 250;

    // Centre, Gaussian width in ln λ, and strength.
    private static readonly (double Nm, double Width, double Strength)[] WaterBands =
        [(592, 0.008, 0.02), (650, 0.008, 0.02), (725, 0.012, 0.2), (820, 0.012, 0.2), (940, 0.017, 2), (1130, 0.017, 2), (1385, 0.025, 15), (1875, 0.033, 15), (2680, 0.047, 20), (6300, 0.1, 20)];

    private static readonly (double Nm, double Width, double Strength)[] DryBands =
        [(689, 0.003, 1), (763, 0.004, 8), (1268, 0.006, 0.5), (1590, 0.012, 0.2), (1665, 0.01, 0.1), (2008, 0.005, 1.5), (2060, 0.006, 0.6), (2340, 0.025, 0.2), (3320, 0.03, 3), (4270, 0.015, 20)];

    /// <summary>The zenith optical depth of water on an average night.</summary>
    public double[] WaterDepth()
    {
        double[] depth = new double[grid.Count];
        foreach (var (nm, strength, _) in WaterLines())
        {
            AddLine(depth, nm, strength, 0.5, 3);
        }

        return depth;
    }

    /// <summary>The zenith optical depth of the well-mixed gases.</summary>
    public double[] DryDepth()
    {
        double[] depth = new double[grid.Count];
        foreach (var (nm, random) in Forest(Draw.DryLines, 35))
        {
            AddLine(depth, nm, 0.08 * (0.02 + Envelope(DryBands, nm)) * Math.Exp(1.4 * random.Normal()), 0.4, 2.2);
        }

        return depth;
    }

    /// <summary>A K dwarf's local spectrum, with its continuum at 1.</summary>
    public double[] Star()
    {
        double[] opacity = new double[grid.Count];
        foreach (var (nm, random) in Forest(Draw.StarLines, 55))
        {
            AddLine(opacity, nm, 0.08 * Math.Exp(1.2 * random.Normal()), 1.9, 0.4);
        }

        foreach (var (nm, random) in Forest(Draw.BroadStarLines, 1500))
        {
            AddLine(opacity, nm, random.Uniform(1, 3), 2, random.Uniform(4, 9));
        }

        foreach (var (nm, strength) in CarbonMonoxide.Lines(4400))
        {
            AddLine(opacity, nm, 0.9 * strength, 1.7, 0.3);
        }

        // A Milne-Eddington atmosphere: lines saturate at a depth of 0.65.
        return Array.ConvertAll(opacity, k => 1 - (0.65 * k / (1 + k)));
    }

    /// <summary>The height of a warm planet's limb above its cloud deck, in scale heights. Its water lines lie where the Earth's do.</summary>
    public double[] PlanetHeight()
    {
        double[] opacity = new double[grid.Count];
        foreach (var (nm, strength, warmth) in WaterLines())
        {
            AddLine(opacity, nm, 30 * Math.Pow(strength, 0.8) * warmth, 0.7, 0.03);
        }

        foreach (var (nm, random) in Forest(Draw.PlanetLines, 22))
        {
            AddLine(opacity, nm, 0.5 * Math.Exp(1.5 * random.Normal()), 0.7, 0.03);
        }

        foreach (var (nm, strength) in CarbonMonoxide.Lines(740))
        {
            AddLine(opacity, nm, 2500 * strength, 0.6, 0.01);
        }

        return Array.ConvertAll(opacity, k => Math.Log(1 + k));
    }

    /// <summary>Airglow: sparse, unresolved lines with peaks of up to 1 at the instrument's resolution.</summary>
    public double[] SkyEmission(double profileSigmaKms)
    {
        const double SigmaKms = 0.5;
        double[] emission = new double[grid.Count];
        foreach (var (nm, random) in Forest(Draw.SkyLines, 400))
        {
            AddLine(emission, nm, random.Uniform(0.1, 1) * double.Hypot(1, profileSigmaKms / SigmaKms), SigmaKms, 0);
        }

        return emission;
    }

    private static double Envelope((double Nm, double Width, double Strength)[] bands, double nm) =>
        bands.Sum(band => band.Strength * Math.Exp(-Math.Pow(Math.Log(nm / band.Nm) / band.Width, 2) / 2));

    private IEnumerable<(double Nm, double Strength, double Warmth)> WaterLines() => Forest(Draw.WaterLines, 30).Select(line =>
        (line.Nm, 0.06 * ((line.Nm > 900 ? 0.06 : 0.003) + Envelope(WaterBands, line.Nm)) * Math.Exp(1.9 * line.Random.Normal()), Math.Exp(line.Random.Normal())));

    private IEnumerable<(double Nm, SeededRandom Random)> Forest(Draw species, double spacingKms)
    {
        double fromKms = (grid.First * grid.StepKms) - WingKms, toKms = ((grid.First + grid.Count) * grid.StepKms) + WingKms;
        for (long cell = (long)Math.Floor(fromKms / CellKms); cell * CellKms < toKms; cell++)
        {
            var random = new SeededRandom(seed, species, cell);
            for (double kms = spacingKms * random.Gap(); kms < CellKms; kms += spacingKms * random.Gap())
            {
                yield return (Math.Exp(((cell * CellKms) + kms) / PhysicalConstants.SpeedOfLightKms), random);
            }
        }
    }

    // A pseudo-Voigt profile of the given peak, whose wings taper to 0 at WingKms.
    private void AddLine(double[] values, double nm, double peak, double sigmaKms, double lorentzKms)
    {
        double centre = grid.IndexOf(nm), reach = WingKms / grid.StepKms;
        double halfWidth = (0.5346 * lorentzKms) + Math.Sqrt((0.2166 * lorentzKms * lorentzKms) + (2 * Math.Log(2) * sigmaKms * sigmaKms));
        double wings = Math.Min(1, 1.2 * lorentzKms / halfWidth), scale = grid.StepKms / halfWidth;
        for (int i = (int)Math.Clamp(centre - reach + 1, 0, values.Length); i < values.Length && i < centre + reach; i++)
        {
            double distance = i - centre, square = distance * distance * scale * scale, taper = 1 - (distance * distance / (reach * reach));
            values[i] += peak * ((wings * taper * taper / (1 + square)) + (square < 50 ? (1 - wings) * double.Exp2(-square) : 0));
        }
    }
}
