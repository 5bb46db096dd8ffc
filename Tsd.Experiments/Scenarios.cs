using Tsd.Simulation;

namespace Tsd.Experiments;

/// <summary>Sets of switches that several experiments use.</summary>
internal static class Scenarios
{
    /// <summary>What real nights add to the paper's model: changing water, continuum errors, drift, hot pixels, and the profile on the product.</summary>
    public static SimulationSettings Everything(SimulationSettings settings) =>
        settings with { WaterChange = 0.2, ContinuumError = 0.02, DriftKms = 0.2, NodOffsetKms = 0.15, HotPixels = 0.001, ProfileOnProduct = true };
}
