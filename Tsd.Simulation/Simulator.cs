using System.Runtime.ExceptionServices;

namespace Tsd.Simulation;

/// <summary>Makes transit observations with a known truth. It works on its own fine grid and shares no kernel with the inversion.</summary>
public static class Simulator
{
    /// <summary>Simulates a cube. The same settings always give the same one.</summary>
    /// <exception cref="ArgumentException">A setting is impossible, or a spectrum does not cover a segment.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static SimulatedTransits Run(SimulationSettings settings, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(settings);
        SettingsRules.Validate(settings);
        int[] chosen = [.. settings.Segments ?? Enumerable.Range(0, settings.Instrument.Segments.Count)];
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = settings.Threads ?? Environment.ProcessorCount, CancellationToken = cancellationToken };
        var scene = new Scene(settings, chosen.Length, parallel);
        var made = new (Segment Data, SegmentTruth Truth, ReadOnlyMemory<double> Morning, ReadOnlyMemory<double> Evening)[chosen.Length];
        try
        {
            Parallel.For(0, chosen.Length, parallel, s =>
            {
                var renderer = new SegmentRenderer(scene, chosen[s]);
                made[s] = (renderer.Observe(cancellationToken), renderer.Truth(), renderer.MorningPlanet(), renderer.EveningPlanet());
            });
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }

        // The labels travel with the system's parameters, so that every file written from the cube has them.
        SystemParameters system = Origins(settings).Aggregate(settings.System, (s, part) => s.With($"synthetic_{part.Name}", part.Synthetic ? 1 : 0))
            .With("k_planet_kms", scene.Geometry.Orbit.PlanetSemiAmplitudeKms);
        return new SimulatedTransits
        {
            Cube = new TransitCube(scene.Exposures, made.Select(m => m.Data), system) { Medium = WavelengthMedium.Vacuum },
            Truth = new CubeTruth([.. made.Select(m => m.Truth)], scene.Conditions.Select(c => c.Scale).ToArray()),
            MorningPlanet = [.. made.Select(m => m.Morning)],
            EveningPlanet = [.. made.Select(m => m.Evening)],
            Conditions = scene.Conditions,
            Synthetic = [.. Origins(settings).Where(part => part.Synthetic).Select(part => part.Name)],
        };
    }

    private static (string Name, bool Synthetic)[] Origins(SimulationSettings settings) =>
    [
        ("star", settings.Star is null && settings.StarIntensities.Count == 0),
        ("planet", settings.Planet is null && (settings.Morning.Spectrum is null || settings.Evening.Spectrum is null)),
        ("tellurics", settings.Tellurics.Count == 0),
    ];
}
