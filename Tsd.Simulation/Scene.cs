using Tsd.Geometry;

namespace Tsd.Simulation;

/// <summary>All that a simulation's segments share: the exposures, their conditions and their Doppler kernels.</summary>
internal sealed class Scene
{
    // The narrowest synthetic lines have a σ of 0.5 km/s.
    private const double LargestStepKms = 0.4, StepsPerPixel = 3;

    public Scene(SimulationSettings settings, int segmentCount, ParallelOptions parallel)
    {
        Settings = settings;
        Geometry = new TransitGeometry(settings.System, settings.Site);
        Check.That(Geometry.Orbit.Contacts() is not null, $"The planet does not transit. Check 'i_planet_deg', 'a_planet_au' and 'r_star_rsun'.");
        ObservingNight[] schedule = [.. ScheduleOf(settings, parallel.CancellationToken).Select(night => settings.ExposuresPerNight is { } count ? night.Divided(count) : night)];
        long total = schedule.Sum(night => (long)night.Exposures);
        Check.Range("number of exposures", total, 1, TransitCube.MaxExposures);
        double bytes = 2.0 * sizeof(double) * total * segmentCount * settings.Instrument.Pixels, available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        Check.That(bytes < available, $"The cube would take {bytes / 1e9:F1} GB, and this machine has {available / 1e9:F1} GB. Simulate fewer segments at a time.");

        Exposure[][] nights = [.. schedule.Select((night, n) => night.Expose(Geometry, n).ToArray())];
        Exposures = [.. nights.SelectMany(night => night)];
        Conditions = [.. nights.SelectMany(night => Weather.During(settings, night))];
        WaterColumns = [.. nights.Select((_, n) => Weather.WaterColumn(settings, n))];

        double stepKms = Math.Min(LargestStepKms, Math.Min(settings.Instrument.Segments.Min(s => s.PixelKms), settings.Instrument.ProfileSigmaKms) / StepsPerPixel);
        Step = stepKms / PhysicalConstants.SpeedOfLightKms;
        Surface = new StellarSurface(settings, Geometry, Step);
        Light = new ExposureLight[Exposures.Length];
        Parallel.For(0, Light.Length, parallel, j => Light[j] = new ExposureLight(settings, Geometry, Surface, Exposures[j], Step));
        double windKms = Math.Max(Math.Abs(settings.Morning.WindKms), Math.Abs(settings.Evening.WindKms));
        Reach = Light.Max(light => light.Reach) + Surface.Disk.Max(kernel => kernel?.Reach ?? 0) + Surface.Blur.Reach + (int)(windKms / stepKms) + 3;
    }

    public SimulationSettings Settings { get; }

    public TransitGeometry Geometry { get; }

    public Exposure[] Exposures { get; }

    public ExposureConditions[] Conditions { get; }

    /// <summary>Each night's mean water column.</summary>
    public double[] WaterColumns { get; }

    /// <summary>The fine grid's step in ln λ.</summary>
    public double Step { get; }

    public StellarSurface Surface { get; }

    public ExposureLight[] Light { get; }

    /// <summary>How many steps from its rest wavelength any light can arrive.</summary>
    public int Reach { get; }

    private static ObservingNight[] ScheduleOf(SimulationSettings settings, CancellationToken cancellationToken)
    {
        int wanted = settings.Nights ?? settings.Schedule?.Count ?? 2;
        bool preset = settings.Site == Site.Paranal
            && Array.TrueForAll(["ra_deg", "dec_deg", "jd0_days", "period_planet_days"], name => Math.Abs(settings.System.Require(name) - Wasp107.System.Require(name)) < 1e-5);
        var planned = Planner.Transits(settings.System, settings.Site, new DateTime(2026, 1, 1), new DateTime(2099, 1, 1), new ObservingLimits(), cancellationToken);
        ObservingNight[] nights = [.. (settings.Schedule ?? (preset ? Wasp107.Nights : []).Concat(planned.Select(transit => transit.ToNight()))).Take(wanted)];
        Check.That(nights.Length == wanted, $"Only {nights.Length} whole transits can be seen from {settings.Site} at night below airmass 2, not {wanted}. Choose another site, or give the nights.");
        return nights;
    }
}
