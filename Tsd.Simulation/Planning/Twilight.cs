namespace Tsd.Simulation;

/// <summary>How bright the sky is, by the Sun's altitude.</summary>
public enum Twilight
{
    /// <summary>Full night: the Sun is below −18°.</summary>
    None,

    /// <summary>From −18° to −12°.</summary>
    Astronomical,

    /// <summary>From −12° to −6°.</summary>
    Nautical,

    /// <summary>From −6° to the horizon.</summary>
    Civil,

    /// <summary>The Sun is up.</summary>
    Daylight,
}
