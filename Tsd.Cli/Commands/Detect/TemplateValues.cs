using static System.FormattableString;

namespace Tsd.Cli.Commands;

/// <summary>What a template's second column may hold, and how each becomes P = (Rp/R★)².</summary>
/// <param name="Name">The word on the command line.</param>
/// <param name="Meaning">The same in plain words.</param>
/// <param name="ToDepth">P from a value and the star's radius in km.</param>
internal sealed record TemplateValues(string Name, string Meaning, Func<double, double, double> ToDepth)
{
    private const double JupiterRadiusKm = 71_492;

    // A guess must put the template's median within the first factor of the depth, and beat the next guess by the second.
    private const double Plausible = 3, Distinct = 1.25;

    public static IReadOnlyList<TemplateValues> All { get; } =
    [
        new("depth", "(Rp/R*)^2", (v, _) => v),
        new("percent", "(Rp/R*)^2 in percent", (v, _) => v / 100),
        new("ppm", "(Rp/R*)^2 in ppm", (v, _) => v / 1e6),
        new("flux", "the relative flux in transit, 1 - (Rp/R*)^2", (v, _) => 1 - v),
        new("ratio", "Rp/R*", (v, _) => v * v),
        Radius("rjup", "Jupiter radii", JupiterRadiusKm),
        Radius("rearth", "Earth radii", PhysicalConstants.EarthRadiusKm),
        Radius("km", "km", 1),
        Radius("m", "m", 1e-3),
        Radius("cm", "cm", 1e-5),
    ];

    /// <summary>Converts a template to P, with its medium left unknown so that nothing converts it again. Without a name, its values are taken as whatever matches the photometric depth.</summary>
    /// <exception cref="ArgumentException">Nothing matches, two things do, or the star's radius is needed and unknown.</exception>
    public static Spectrum Convert(Spectrum template, string? name, double depth, SystemParameters system, Terminal terminal)
    {
        double starKm = system.Find("r_star_rsun") * PhysicalConstants.SunRadiusKm ?? double.NaN;
        double[] values = template.Values.ToArray();
        TemplateValues kind = All.FirstOrDefault(k => k.Name == name) ?? Guess(Robust.Median(values), depth, starKm);
        if (double.IsNaN(kind.ToDepth(1, starKm)))
        {
            throw new ArgumentException("A template of radii needs r_star_rsun among the cube's system parameters.");
        }

        if (name is null && kind != All[0])
        {
            terminal.Warn($"The template's values are taken as {kind.Meaning}, going by their size; --template-values sets this.");
        }

        return new Spectrum(template.WavelengthsNm.Span, Array.ConvertAll(values, v => kind.ToDepth(v, starKm)));
    }

    private static TemplateValues Radius(string name, string unit, double km) => new(name, $"the planet's radius in {unit}", (v, starKm) => Math.Pow(v * km / starKm, 2));

    private static TemplateValues Guess(double median, double depth, double starKm)
    {
        // A flux just below 1 may have had its baseline divided out, so it need not match the depth.
        double Miss(TemplateValues kind) => kind.Name == "flux" && median is > 0.97 and <= 1 ? 0 : Math.Abs(Math.Log(kind.ToDepth(median, starKm) / depth));
        string advice = Invariant($"The template's median value is {median:G4}, and the photometric depth {depth:G4}; say what the values are with --template-values");
        return All.Where(kind => Miss(kind) < Math.Log(Plausible)).OrderBy(Miss).ToArray() switch
        {
            [var best, var next, ..] when Miss(next) - Miss(best) < Math.Log(Distinct) => throw new ArgumentException($"{advice} {best.Name} or {next.Name}."),
            [var best, ..] => best,

            // Lines on a baseline near 0: only the departure from the mean is fitted anyway.
            _ when Math.Abs(median) < depth => All[0],
            _ => throw new ArgumentException($"{advice}."),
        };
    }
}
