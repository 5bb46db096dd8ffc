using Tsd.Interpolation;
using Tsd.Regularization;

namespace Tsd.Tests.Inversion;

/// <summary>Components written against the public API alone, under both schemes.</summary>
[TestFixture(false)]
[TestFixture(true)]
internal sealed class CustomComponentTests(bool alternating)
{
    private static readonly Toy Base = new() { Pixels = 100, Snr = 1000 };

    private TsdInversionBuilder Builder => Toy.Plain.WithErrors(false).WithScheme(alternating ? new AlternatingScheme { MaxSweeps = 800, Tolerance = 1e-5 } : new JointScheme());

    [Test]
    public void A_law_that_is_right_gives_the_right_planet()
    {
        // I = μ² has a disk mean of 1/2.
        Toy toy = Base with { Limb = mu => 2 * mu * mu };
        Assert.That(toy.PlanetError(Builder.WithLimbDarkening(new SquareLaw()).Build().Run(toy.Cube())), Is.LessThan(0.2 * toy.PlanetError(Builder.Build().Run(toy.Cube()))));
    }

    [Test]
    public void A_telluric_model_that_is_right_fits()
    {
        Toy toy = Base with { Path = z => z * z };
        InversionResult right = Builder.WithTellurics(new SquareTellurics()).Build().Run(toy.Cube());
        Assert.That(right.ChiSquarePerPoint, Is.LessThan(0.01 * Builder.Build().Run(toy.Cube()).ChiSquarePerPoint));
        Assert.That(right.Segments[0].OpticalDepth[0].Span[30], Is.EqualTo(Toy.Tau(30, 0)).Within(0.01));
    }

    [Test]
    public void A_regulariser_acts_where_it_says()
    {
        double[] planet = Builder.WithPlanetRegularizer(new FlatBlueHalf()).Build().Run(Base.Cube()).Segments[0].Planet.ToArray();
        Assert.That(planet[10..35].Max() - planet[10..35].Min(), Is.LessThan(0.01 * Base.LineHeight));
        Assert.That(planet[60] - planet[80], Is.EqualTo(Base.LineHeight).Within(25).Percent);
    }

    [Test]
    public void A_regulariser_on_the_tellurics_smooths_them()
    {
        double Peak(TsdInversionBuilder builder) => builder.Build().Run(Base.Cube()).Segments[0].OpticalDepth[0].Span[30];
        Assert.That(Peak(Builder.WithTelluricRegularizer(Tikhonov.FirstOrder(1e7))), Is.LessThan(0.9 * Peak(Builder)));
    }

    [Test]
    public void A_coarse_resampler_fits_worse_than_a_fine_one()
    {
        double Misfit(int taps) => Builder.WithResampler(new Lagrange(taps)).Build().Run(Base.Cube()).ChiSquarePerPoint;
        Assert.That(Misfit(6), Is.LessThan(0.1 * Misfit(2)));
    }

    [Test]
    public void A_solver_can_cap_the_planet_while_its_mean_stays_pinned()
    {
        const double Ceiling = Toy.Depth + 0.003;
        InversionResult result = Builder.WithPlanetSolver(new Capped(Ceiling)).Build().Run(Base.Cube());
        Assert.That(result.Segments[0].Planet.ToArray().Max(), Is.InRange(Ceiling, Ceiling + 1e-3), "uncapped, the lines reach 0.0265");
        Assert.That(result.Segments[0].Planet.ToArray().Average(), Is.EqualTo(Toy.Depth).Within(1).Percent);
        Assert.That(result.Settings["planet_solver"], Does.Contain(nameof(Capped)));
    }

    [Test]
    public void A_solver_can_work_from_the_gradient_alone()
    {
        InversionResult result = Builder.WithTelluricSolver(new PixelByPixel()).WithFixed(new StartingValues { Star = [Base.On(Toy.Star)] }).Build().Run(Base.Cube());
        double[] tau = result.Segments[0].OpticalDepth[1].ToArray();
        Assert.That(tau[30] - tau[55], Is.EqualTo(Toy.Tau(30, 1)).Within(0.01));
    }

    private sealed class SquareLaw : ILimbDarkeningLaw
    {
        public void Intensity(double mu, ReadOnlySpan<double> wavelengthsNm, Span<double> destination) => destination.Fill(7 * mu * mu);
    }

    private sealed class SquareTellurics : ITelluricModel
    {
        public IReadOnlyList<TelluricComponent> Components(IReadOnlyList<Exposure> exposures) => [new("square", [.. exposures.Select(e => e.Airmass * e.Airmass)])];
    }

    private sealed class FlatBlueHalf : IRegularizer
    {
        public void AddTo(ReadOnlySpan<double> values, BandedPenalty penalty)
        {
            for (int i = 0; i < values.Length - 1; i++)
            {
                penalty.AddSquare(i, [-1, 1], i < values.Length / 2 ? 1e13 : 1e3);
            }
        }
    }

    private sealed class Lagrange(int taps) : IResampler
    {
        public int Taps => taps;

        public void Stencil(ReadOnlySpan<double> fractions, Span<double> weights)
        {
            for (int at = 0; at < taps * fractions.Length; at++)
            {
                (int tap, int i) = Math.DivRem(at, fractions.Length);
                weights[at] = 1;
                for (int other = 0; other < taps; other++)
                {
                    weights[at] *= other == tap ? 1 : (fractions[i] + (taps / 2) - 1 - other) / (tap - other);
                }
            }
        }
    }

    private sealed class Capped(double ceiling) : ISolver
    {
        public void Solve(SolverProblem problem)
        {
            problem.NewtonStep();
            foreach (ref double value in problem.Blocks.Single().Values.Span)
            {
                value = Math.Min(value, ceiling);
            }
        }
    }

    private sealed class PixelByPixel : ISolver
    {
        public void Solve(SolverProblem problem)
        {
            problem.Linearize();
            foreach (UnknownBlock block in problem.Blocks)
            {
                for (int i = 0; i < block.Values.Length; i++)
                {
                    block.Values.Span[i] += block.Curvature.Span[i] > 0 ? block.Gradient.Span[i] / block.Curvature.Span[i] : 0;
                }
            }
        }
    }
}
