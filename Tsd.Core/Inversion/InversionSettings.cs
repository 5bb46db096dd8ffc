using System.Collections.Immutable;
using Tsd.Interpolation;
using Tsd.Regularization;

namespace Tsd;

/// <summary>All that a builder collects. Null leaves a choice to the cube or the data.</summary>
internal sealed record InversionSettings
{
    public IIterationScheme Scheme { get; init; } = new JointScheme();

    public ModelSelection Selection { get; init; }

    public ModelTerms Terms { get; init; } = new();

    public bool HasTelluricModel { get; init; }

    public ILimbDarkeningLaw? Law { get; init; }

    public IResampler Resampler { get; init; } = new CubicSplineResampler();

    public IRegularizer? StarRegularizer { get; init; }

    public IRegularizer? TelluricRegularizer { get; init; }

    public IRegularizer? PlanetRegularizer { get; init; }

    public ImmutableDictionary<Unknowns, ISolver> Solvers { get; init; } = ImmutableDictionary<Unknowns, ISolver>.Empty;

    public StartingValues Start { get; init; } = new();

    public IPlanetSides? Sides { get; init; }

    public double? Depth { get; init; }

    public double? OutlierThreshold { get; init; }

    public bool? MasksSky { get; init; }

    public bool? Rotates { get; init; }

    public bool FindsErrors { get; init; } = true;

    public int Threads { get; init; } = Environment.ProcessorCount;

    public bool IsAutomatic => Selection == ModelSelection.Automatic;

    public Unknowns Held => Solvers.Where(pair => pair.Value.HoldsValues).Aggregate(Unknowns.None, (all, pair) => all | pair.Key);

    /// <summary>The limit for outliers in force, if any.</summary>
    public double? ClipsAt => (OutlierThreshold ?? (IsAutomatic ? 5 : double.PositiveInfinity)) is double limit && double.IsFinite(limit) ? limit : null;
}
