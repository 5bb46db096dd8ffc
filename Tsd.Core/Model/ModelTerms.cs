namespace Tsd;

/// <summary>Which terms a model has. The default is the paper's.</summary>
internal sealed record ModelTerms
{
    public ITelluricModel Tellurics { get; init; } = new AirmassTellurics();

    /// <summary>Whether the telluric components that are sized by the main one are left out, because that is not known yet.</summary>
    public bool DeferTellurics { get; init; }

    public int? ContinuumDegree { get; init; }

    /// <summary>Whether S and D stay shared beside a continuum, because the caller solves for them.</summary>
    public bool KeepsScale { get; init; }

    /// <summary>Whether each piece has its own D, where S and D are not shared.</summary>
    public bool PieceOffsets { get; init; }

    public int? DriftDegree { get; init; }

    public int? NightShiftDegree { get; init; }

    public bool ProfileWidth { get; init; }

    public bool SharesScale => ContinuumDegree is null || KeepsScale;

    /// <summary>
    /// With an S for each of several pieces, if a component has a fitted strength. The far wings of its lines dim each piece by another amount, which a
    /// shared S would leave to P.
    /// </summary>
    public ModelTerms WithOwnScales(PieceModel[] pieces) =>
        pieces.Length > 1 && ContinuumDegree is null && !KeepsScale && Tellurics.Components(pieces[0].Scene.Exposures).Any(c => c.FittedStrength is not null)
            ? this with { ContinuumDegree = 0 }
            : this;

    /// <summary>The telluric components in force.</summary>
    /// <exception cref="ArgumentException">The telluric model's components do not fit the exposures.</exception>
    public TelluricComponent[] Components(Scene scene)
    {
        TelluricComponent[] all = [.. Tellurics.Components(scene.Exposures)];
        if (all.Length == 0 || all.Any(c => c.Path.Count != scene.ExposureCount || !c.Path.All(double.IsFinite) || !(c.RelativeSize > 0))
            || all[0].FittedStrength is not null || all.DistinctBy(c => c.Name).Count() < all.Length)
        {
            throw new ArgumentException($"The telluric model '{Tellurics}' must give one or more components with different names, each with {scene.ExposureCount} "
                + "finite path factors and a positive relative size, and the first without a fitted strength.");
        }

        return [.. all.Where((c, k) => k == 0 || !DeferTellurics || (c.FittedStrength is null && double.IsInfinity(c.RelativeSize)))];
    }

    public ExposureTerm[] ExposureTerms(TelluricComponent[] components)
    {
        List<ExposureTerm> terms = SharesScale ? [ContinuumTerm.Scale, new OffsetTerm { Shared = true }] : PieceOffsets ? [new OffsetTerm()] : [];
        terms.AddRange(Degrees(ContinuumDegree).Skip(SharesScale ? 1 : 0).Select(d => new ContinuumTerm(d)));
        terms.AddRange(components.Index().Where(c => c.Item.FittedStrength is not null).Select(c => new StrengthTerm(c.Index, c.Item.FittedStrength!) { Shared = true }));
        terms.AddRange(Degrees(DriftDegree).Select(d => new DriftTerm(d)));
        terms.AddRange(Degrees(NightShiftDegree).Select(d => new NightShiftTerm(d)));
        terms.AddRange(ProfileWidth ? [new WidthTerm()] : []);
        return [.. terms];
    }

    private static IEnumerable<int> Degrees(int? highest) => Enumerable.Range(0, (highest ?? -1) + 1);
}
