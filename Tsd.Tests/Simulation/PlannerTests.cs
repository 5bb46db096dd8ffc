using Tsd.Geometry;
using Tsd.Simulation;

namespace Tsd.Tests.Simulation;

public class PlannerTests
{
    private static IReadOnlyList<PlannedTransit> Find(int fromYear, int toYear, ObservingLimits limits = null) =>
        Planner.FindTransits(Wasp107.System, Site.Paranal, new DateTime(fromYear, 1, 1), new DateTime(toYear, 1, 1), limits);

    [Test]
    public void The_papers_first_transit_is_found_with_its_velocity_and_duration()
    {
        PlannedTransit transit = Find(2022, 2023)[0];
        Assert.That(transit.MidUtc, Is.EqualTo(new DateTime(2022, 3, 11, 6, 42, 0)).Within(10).Minutes);
        Assert.That((transit.EgressUtc - transit.IngressUtc).TotalHours, Is.EqualTo(2.74).Within(0.06));
        Assert.That(transit.BarycentricCorrectionKms, Is.EqualTo((11.55 + 10.89) / 2).Within(0.03));
        Assert.That(transit.PlanetKms, Is.EqualTo(14.06 - transit.BarycentricCorrectionKms).Within(1e-3));
        Assert.That((transit.IngressUtc - transit.StartUtc).TotalMinutes, Is.EqualTo(60).Within(1e-3));
        Assert.That(transit.Twilight, Is.EqualTo(Twilight.None));
    }

    [Test]
    public void The_list_holds_just_the_transits_that_a_minute_by_minute_search_finds()
    {
        var geometry = new TransitGeometry(Wasp107.System, Site.Paranal);
        var expected = Enumerable.Range(0, 64).Select(i => 350L + i).Where(epoch =>
        {
            double mid = geometry.ToMjdUtc(geometry.Orbit.EpochBjdTdb + (epoch * geometry.Orbit.PeriodDays));
            return Enumerable.Range(-90, 181).Select(minute => geometry.At(mid + (minute / 1440.0)))
                .All(m => m.Orbit.CoveredFraction == 0 || (m.Sky.Airmass <= 2 && m.Sky.SunAltitudeDeg <= -12));
        });
        Assert.That(Find(2022, 2023).Select(t => t.Epoch), Is.EqualTo(expected).And.Not.Empty);
    }

    [Test]
    public void Partial_transits_are_cut_at_the_limits()
    {
        var geometry = new TransitGeometry(Wasp107.System, Site.Paranal);
        var partial = Find(2022, 2024, new ObservingLimits { MinCoverage = 0.3, MaxSunAltitudeDeg = -6 }).Where(t => t.Coverage < 1).ToList();
        Assert.That(partial.Select(t => t.Twilight), Does.Contain(Twilight.Nautical).And.No.Member(Twilight.Civil));
        foreach (PlannedTransit transit in partial)
        {
            SkyView edge = geometry.At(TimeScales.ToMjd(transit.StartUtc > transit.IngressUtc ? transit.StartUtc : transit.EndUtc)).Sky;
            Assert.That(edge.Airmass is > 1.97 and <= 2 || edge.SunAltitudeDeg is > -6.3 and <= -6);
        }
    }

    [Test]
    public void Recommended_nights_avoid_rest_and_each_other_and_match_an_exhaustive_search()
    {
        IReadOnlyList<PlannedTransit> all = Find(2022, 2028), chosen = Planner.Recommend(all, 3);
        double[] kms = [.. chosen.Select(t => t.PlanetKms).Order()];
        Assert.That(kms.Select(Math.Abs), Is.All.GreaterThan(12));
        Assert.That(kms[2] - kms[0], Is.GreaterThan(12));

        var obscuration = new TelluricObscuration(all, 3);
        double best = (from a in Enumerable.Range(0, all.Count) from b in Enumerable.Range(0, a) from c in Enumerable.Range(0, b) select obscuration.Variance([a, b, c])).Min();
        Assert.That(obscuration.Variance(obscuration.Choose()), Is.EqualTo(best).Within(0.2).Percent);
        Assert.That(Planner.Recommend(all, 200), Is.EqualTo(all));
    }

    [Test]
    public void Impossible_requests_are_refused()
    {
        Assert.That(() => Find(2023, 2022), Throws.ArgumentException.With.Message.Contains("backward"));
        Assert.That(() => Find(2022, 2200), Throws.ArgumentException.With.Message.Contains("2099"));
        Assert.That(() => Find(2022, 2023, new ObservingLimits { MaxAirmass = 0.5 }), Throws.ArgumentException.With.Message.Contains("airmass"));
    }
}
