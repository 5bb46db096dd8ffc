namespace Tsd.Simulation;

/// <summary>When a star may be observed, and for how long around a transit.</summary>
public sealed record ObservingLimits
{
    /// <summary>The highest airmass.</summary>
    public double MaxAirmass { get; init; } = 2;

    /// <summary>The Sun's highest altitude in degrees: −12 allows astronomical twilight, −18 only full night.</summary>
    public double MaxSunAltitudeDeg { get; init; } = -12;

    /// <summary>The time wanted out of transit on each side, in minutes. It is cut short where the limits are reached.</summary>
    public double BaselineMinutes { get; init; } = 60;

    /// <summary>The least share of a transit that must be observable for it to be listed.</summary>
    public double MinCoverage { get; init; } = 1;

    internal void Validate()
    {
        Check.Range("highest airmass", MaxAirmass, 1, 10);
        Check.Range("Sun's highest altitude in degrees", MaxSunAltitudeDeg, -90, 90);
        Check.Range("baseline in minutes", BaselineMinutes, 0, 720);
        Check.Range("least coverage", MinCoverage, 0.01, 1);
    }
}
