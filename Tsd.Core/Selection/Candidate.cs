namespace Tsd;

/// <summary>A term that the automatic model may add.</summary>
/// <param name="Name">Its name in the result's settings.</param>
/// <param name="Terms">The exposure terms that test it.</param>
/// <param name="AddTo">Adds it to a model.</param>
internal sealed record Candidate(string Name, string[] Terms, Func<ModelTerms, ModelTerms> AddTo)
{
    /// <summary>The name of the exposure term that stands in for saturation in the test.</summary>
    public const string SaturationProbe = "saturation_probe";

    /// <summary>Where the term has no value for each exposure: how it changes with the airmass through a night.</summary>
    public Func<double, double>? Course { get; init; }

    /// <summary>The functions of the airmass that the spectra take off that course.</summary>
    public Func<double, double>[] Absorbed { get; init; } = [];

    /// <summary>Terms mimic each other, so the more usual cause is taken first if it gains this share of what the best gains.</summary>
    public double ShareOfBest { get; init; } = 0.25;

    /// <summary>Where it passes only on the columns that may be sky, the share of their excess χ² that its test must explain.</summary>
    public double ShareOfSuspects { get; init; } = 0.25;

    /// <summary>Adds what tests it, where that is not the term itself.</summary>
    public Func<ModelTerms, ModelTerms>? Probe { get; init; }

    /// <summary>What could be added to a model next, the more usual causes first.</summary>
    /// <param name="model">The model.</param>
    /// <param name="choosesTellurics">Whether the caller has left the telluric model open.</param>
    public static IEnumerable<Candidate> For(FitModel model, bool choosesTellurics)
    {
        ModelTerms terms = model.Choice;
        bool addsTellurics = choosesTellurics && model.Free.HasFlag(Unknowns.Tellurics);
        if (terms.ContinuumDegree is not >= PieceModel.MaxDegree)
        {
            int from = terms.ContinuumDegree + 1 ?? (terms.KeepsScale ? 1 : 0), to = Math.Clamp(from + 1, 3, PieceModel.MaxDegree);
            yield return new($"continuum of degree {to}", Names("continuum", from, to), m => m with { ContinuumDegree = to })
            {
                Probe = m => m with { ContinuumDegree = to, PieceOffsets = true },
            };
        }

        if (terms.NightShiftDegree is not >= 2 && model.Scene.Nights.Length > 1)
        {
            int from = terms.NightShiftDegree + 1 ?? 0, to = from == 0 ? 0 : 2;
            yield return new($"night shifts of degree {to}", Names("night_shift_kms", from, to), m => m with { NightShiftDegree = to })
            {
                Course = _ => 1,
                Absorbed = [z => z],
            };
        }

        if (addsTellurics && !model.Components.Any(c => c.Name == "water"))
        {
            yield return new("water", ["humidity"], m => (m with { Tellurics = m.Tellurics is SaturatedLines ? new SaturatedLines(new VariableWater()) : new VariableWater() }).WithOwnScales(model.Pieces))
            {
                // The test scales all lines alike, so it finds little of the misfit where only a few are water's.
                ShareOfSuspects = 0,

                // A change in the lines' depth mimics a third of one in their width.
                ShareOfBest = 0.5,
            };
        }

        if (terms.DriftDegree is not >= 2)
        {
            int from = terms.DriftDegree + 1 ?? 0, to = from == 0 ? 0 : 2;
            yield return new($"drift of degree {to}", Names("drift_kms", from, to), m => m with { DriftDegree = to });
        }

        if (!terms.ProfileWidth)
        {
            yield return new("profile width", [new WidthTerm().Name], m => m with { ProfileWidth = true });
        }

        if (!terms.SharesScale && !terms.PieceOffsets)
        {
            yield return new("offset", ["offset"], m => m with { PieceOffsets = true });
        }

        if (addsTellurics && terms.Tellurics is not SaturatedLines)
        {
            yield return new("saturation", [SaturationProbe], m => m with { Tellurics = new SaturatedLines(m.Tellurics) })
            {
                Course = z => z * Math.Log(z),
                Absorbed = [_ => 1, z => z],
                Probe = m => m with { Tellurics = new WithSaturationProbe(m.Tellurics) },
            };
        }
    }

    private static string[] Names(string stem, int from, int to) => [.. Enumerable.Range(from, to - from + 1).Select(degree => $"{stem}_{degree}")];

    private sealed class WithSaturationProbe(ITelluricModel model) : ITelluricModel
    {
        public IReadOnlyList<TelluricComponent> Components(IReadOnlyList<Exposure> exposures) =>
            [.. model.Components(exposures), new(SaturationProbe, [.. exposures.Select(_ => 1.0)]) { FittedStrength = SaturationProbe }];
    }
}
