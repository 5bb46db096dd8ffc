namespace Tsd.Simulation;

/// <summary>A simulated cube and all that went into it.</summary>
public sealed record SimulatedTransits
{
    /// <summary>The observations.</summary>
    public required TransitCube Cube { get; init; }

    /// <summary>The spectra at the instrument's nominal resolution, on the cube's wavelengths. P is the mean of the two limbs.</summary>
    public required CubeTruth Truth { get; init; }

    /// <summary>P of the leading limb, [segment][pixel], as if the whole planet were like it.</summary>
    public required IReadOnlyList<ReadOnlyMemory<double>> MorningPlanet { get; init; }

    /// <summary>P of the trailing limb.</summary>
    public required IReadOnlyList<ReadOnlyMemory<double>> EveningPlanet { get; init; }

    /// <summary>The conditions of each exposure, nights in a row.</summary>
    public required IReadOnlyList<ExposureConditions> Conditions { get; init; }

    /// <summary>Which of <c>star</c>, <c>planet</c> and <c>tellurics</c> are synthetic: made up, but for the positions of CO's lines.</summary>
    public required IReadOnlyList<string> Synthetic { get; init; }
}
