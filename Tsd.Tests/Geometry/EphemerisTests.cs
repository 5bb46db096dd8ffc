using System.Globalization;
using Tsd.Geometry;

namespace Tsd.Tests.Geometry;

public class EphemerisTests
{
    [Test]
    [Category(SharedData.Category)]
    public void Barycentric_corrections_and_times_match_astropy()
    {
        var errors = File.ReadLines(SharedData.PathOf("barycentric.csv")).Skip(1)
            .Select(line => line.Split(',').Select(x => double.Parse(x, CultureInfo.InvariantCulture)).ToArray())
            .Select(r => (Row: r, View: Ephemeris.Observe(new Site(r[2], r[3], r[4]), r[0], r[1], r[5])))
            .Select(x => (Mps: 1000 * Math.Abs(x.View.BarycentricCorrectionKms - x.Row[6]), Seconds: 86400 * Math.Abs(x.View.BjdTdb - x.Row[7])))
            .ToList();

        TestContext.Out.WriteLine($"Worst of {errors.Count}: {errors.Max(e => e.Mps):F2} m/s, {errors.Max(e => e.Seconds):F3} s");
        Assert.That(errors, Has.Count.EqualTo(120));
        Assert.That(errors.Max(e => e.Mps), Is.LessThan(10));
        Assert.That(errors.Max(e => e.Seconds), Is.LessThan(1));
    }

    [Test]
    public void The_midsummer_sun_circles_the_pole_at_the_obliquity_of_the_ecliptic()
    {
        double solstice = TimeScales.ToMjd(new DateTime(2024, 6, 20, 20, 51, 0));
        Assert.That(Ephemeris.Observe(new Site(0, 90, 0), 0, 0, solstice).SunAltitudeDeg, Is.EqualTo(23.436).Within(0.01));
    }

    [Test]
    public void The_equinox_sun_is_overhead_at_local_noon()
    {
        // At the equinox of 2024-03-20 03:06 UTC the Sun is 7.4 minutes slow, so it is noon at 135.35° east.
        double equinox = TimeScales.ToMjd(new DateTime(2024, 3, 20, 3, 6, 0));
        Assert.That(Ephemeris.Observe(new Site(135.35, 0, 0), 0, 0, equinox).SunAltitudeDeg, Is.GreaterThan(89.9));
    }

    [TestCase(2016, 12, 31, 68.184)]
    [TestCase(2017, 1, 1, 69.184)]
    [TestCase(1999, 1, 1, 64.184)]
    [TestCase(1972, 1, 1, 42.184)]
    public void Leap_seconds_are_counted(int year, int month, int day, double seconds) =>
        Assert.That(TimeScales.TdbMinusUtcSeconds(TimeScales.ToMjd(new DateTime(year, month, day))), Is.EqualTo(seconds).Within(1e-9));

    [Test]
    public void A_julian_date_given_for_a_modified_one_is_refused() =>
        Assert.That(() => Ephemeris.Observe(Site.Paranal, 10, 10, 2459649.5), Throws.ArgumentException.With.Message.Contains("modified Julian date"));

    [Test]
    [SetCulture("tr-TR")]
    public void Sites_are_read_by_name_or_coordinates()
    {
        Assert.That(Site.Parse("LA-SILLA"), Is.EqualTo(Site.LaSilla));
        Assert.That(Site.Parse("-70.5, -24.25,2600"), Is.EqualTo(new Site(-70.5, -24.25, 2600)));
        Assert.That(() => Site.Parse("Atlantis"), Throws.ArgumentException.With.Message.Contains("Paranal"));
        Assert.That(() => Site.Parse("10,120,0"), Throws.ArgumentException.With.Message.Contains("latitude"));
    }
}
