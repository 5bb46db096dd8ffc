using Tsd.Geometry;

namespace Tsd.Simulation;

/// <summary>Finds the transits that a site can observe, and the ones that suit a decomposition best.</summary>
public static class Planner
{
    private const double MinutesPerDay = 1440;
    private const int TrackPoints = 40;

    /// <summary>The observable transits whose middle falls from <paramref name="fromUtc"/> to before <paramref name="toUtc"/>, in order of time.</summary>
    /// <exception cref="ArgumentException">A parameter, date or limit is impossible, or the planet does not transit.</exception>
    public static IReadOnlyList<PlannedTransit> FindTransits(
        SystemParameters system, Site site, DateTime fromUtc, DateTime toUtc, ObservingLimits? limits = null, CancellationToken cancellationToken = default) =>
        [.. Transits(system, site, fromUtc, toUtc, limits ?? new ObservingLimits(), cancellationToken)];

    /// <summary>
    /// The transits that together leave the least of the planet's spectrum behind telluric lines, in order of time; all of them where there are too few.
    /// That favours planet velocities far from 0 and from each other, low airmass, full coverage and a full baseline.
    /// </summary>
    /// <param name="transits">Transits from <see cref="FindTransits"/>.</param>
    /// <param name="count">How many to choose.</param>
    /// <exception cref="ArgumentException">The count is not from 1 to 200.</exception>
    public static IReadOnlyList<PlannedTransit> Recommend(IReadOnlyList<PlannedTransit> transits, int count)
    {
        ArgumentNullException.ThrowIfNull(transits);
        Check.Range("number of nights", count, 1, 200);
        return [.. (transits.Count <= count ? transits : new TelluricObscuration(transits, count).Choose().Select(i => transits[i])).OrderBy(t => t.MidUtc)];
    }

    internal static IEnumerable<PlannedTransit> Transits(SystemParameters system, Site site, DateTime fromUtc, DateTime toUtc, ObservingLimits limits, CancellationToken cancellationToken)
    {
        limits.Validate();
        Check.That(fromUtc < toUtc, $"The dates run backward or span no time: from {fromUtc:yyyy-MM-dd HH:mm} to {toUtc:yyyy-MM-dd HH:mm}.");
        Check.That(fromUtc.Year > 1900 && toUtc.Year < 2100, $"The dates {fromUtc:yyyy-MM-dd} to {toUtc:yyyy-MM-dd} must lie in the years 1901 to 2099.");
        var geometry = new TransitGeometry(system, site);
        var darkening = new FourTermDarkening(system);
        KeplerianOrbit orbit = geometry.Orbit;
        var contacts = orbit.Contacts() ?? throw new ArgumentException("The planet does not transit. Check 'i_planet_deg', 'a_planet_au' and 'r_star_rsun'.");
        double Periods(DateTime utc) => (geometry.At(TimeScales.ToMjd(utc)).Sky.BjdTdb - orbit.EpochBjdTdb) / orbit.PeriodDays;
        double end = Periods(toUtc);
        for (long epoch = (long)Math.Ceiling(Periods(fromUtc)); epoch < end; epoch++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            double mid = geometry.ToMjdUtc(orbit.EpochBjdTdb + (epoch * orbit.PeriodDays));
            if (Describe(geometry, darkening, limits, epoch, mid + contacts.First, mid, mid + contacts.Last) is { } transit)
            {
                yield return transit;
            }
        }
    }

    private static PlannedTransit? Describe(TransitGeometry geometry, FourTermDarkening darkening, ObservingLimits limits, long epoch, double ingress, double mid, double egress)
    {
        bool Allows(SkyView sky) => sky.Airmass <= limits.MaxAirmass && sky.SunAltitudeDeg <= limits.MaxSunAltitudeDeg;
        double[] times = [.. Enumerable.Range(0, TrackPoints + 1).Select(i => double.Lerp(ingress, egress, (double)i / TrackPoints))];
        TransitMoment[] moments = Array.ConvertAll(times, geometry.At);
        var (first, count) = LongestRun(Array.ConvertAll(moments, m => Allows(m.Sky)));
        if (count == 0)
        {
            return null;
        }

        // Walks out of the observable stretch a minute at a time.
        double Extend(double from, double limit)
        {
            while (from != limit && (limit > from ? Math.Min(from + (1 / MinutesPerDay), limit) : Math.Max(from - (1 / MinutesPerDay), limit)) is var next && Allows(geometry.At(next).Sky))
            {
                from = next;
            }

            return from;
        }

        double baseline = limits.BaselineMinutes / MinutesPerDay, start = Extend(times[first], ingress - baseline), end = Extend(times[first + count - 1], egress + baseline);
        double coverage = count == times.Length ? 1 : (Math.Min(end, egress) - Math.Max(start, ingress)) / (egress - ingress);
        double Information(TransitMoment m) => Math.Pow(m.Orbit.CoveredFraction * darkening.Relative(m.Orbit.Mu), 2);

        // Roughly half of a spectrum barely moves during a transit, and shows only against the time out of it.
        double total = moments.Sum(Information) / (1 - (0.5 * coverage * (egress - ingress) / Math.Max(end - start, 1 / MinutesPerDay)));
        TransitMoment middle = geometry.At(mid);
        TransitMoment[] seen = moments[first..(first + count)];
        return coverage < limits.MinCoverage ? null : new PlannedTransit
        {
            Epoch = epoch,
            StartUtc = TimeScales.FromMjd(start),
            IngressUtc = TimeScales.FromMjd(ingress),
            MidUtc = TimeScales.FromMjd(mid),
            EgressUtc = TimeScales.FromMjd(egress),
            EndUtc = TimeScales.FromMjd(end),
            Coverage = coverage,
            Airmass = (moments[0].Sky.Airmass, middle.Sky.Airmass, moments[^1].Sky.Airmass),
            SunAltitudeDeg = seen.Max(m => m.Sky.SunAltitudeDeg),
            BarycentricCorrectionKms = middle.Sky.BarycentricCorrectionKms,
            PlanetKms = middle.PlanetDoppler * PhysicalConstants.SpeedOfLightKms,
            Track = [.. seen.Select(m => (m.PlanetDoppler * PhysicalConstants.SpeedOfLightKms, m.Sky.Airmass, Information(m) / total))],
        };
    }

    private static (int First, int Count) LongestRun(bool[] allowed)
    {
        (int First, int Count) best = (0, 0);
        for (int i = 0, run = 0; i < allowed.Length; i++)
        {
            run = allowed[i] ? run + 1 : 0;
            best = run > best.Count ? (i + 1 - run, run) : best;
        }

        return best;
    }
}
