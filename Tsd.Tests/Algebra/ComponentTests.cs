using Tsd.Interpolation;
using Tsd.Regularization;

namespace Tsd.Tests.Algebra;

/// <summary>The resamplers and regularisers against closed forms.</summary>
internal sealed class ComponentTests
{
    [Test]
    public void A_cubic_spline_reproduces_a_cubic_and_does_not_extrapolate()
    {
        static double Cubic(double x) => 1 + (x * (0.3 + (x * (-0.02 + (0.0004 * x)))));
        double[] coefficients = [.. Enumerable.Range(0, 60).Select(i => Cubic(i))], values = new double[4];
        var spline = new CubicSplineResampler();
        spline.Fit(coefficients, coefficients);
        spline.Evaluate(coefficients, [25.3, 31.9, -0.1, 59.5], values);
        Assert.That(values, Is.EqualTo(new[] { Cubic(25.3), Cubic(31.9), double.NaN, double.NaN }).Within(1e-11));
    }

    [Test]
    public void The_linear_resampler_joins_its_nodes()
    {
        double[] values = new double[2];
        new LinearResampler().Evaluate([1, 3, 7], [0.5, 1.25], values);
        Assert.That(values, Is.EqualTo(new[] { 2.0, 4 }).Within(1e-15));
    }

    [Test]
    public void Penalties_have_the_values_of_their_definitions()
    {
        double[] x = [1, 2, 4, 8];
        double Of(IRegularizer regularizer)
        {
            var penalty = new BandedPenalty(x.Length);
            regularizer.AddTo(x, penalty);
            return penalty.Evaluate(x);
        }

        Assert.That(Of(Tikhonov.ZerothOrder(2)), Is.EqualTo(2 * 85));
        Assert.That(Of(Tikhonov.FirstOrder(3)), Is.EqualTo(3 * 21));
        Assert.That(Of(new RegularizerSum(Tikhonov.SecondOrder(1), Tikhonov.FirstOrder(1))), Is.EqualTo(5 + 21));
        Assert.That(Of(new EdgePreserving(1, 2)), Is.EqualTo((1 / Math.Sqrt(1.25)) + (4 / Math.Sqrt(2)) + (16 / Math.Sqrt(5))).Within(1e-12));
    }

    [Test]
    public void A_negative_strength_is_refused_by_name() =>
        Assert.That(() => Tikhonov.FirstOrder(-1), Throws.InstanceOf<ArgumentOutOfRangeException>().With.Message.Contains("strength is -1"));
}
