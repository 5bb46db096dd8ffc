using MathNet.Numerics.LinearAlgebra;
using Tsd.Interpolation;
using Tsd.Regularization;
using Tsd.Tests.Algebra;

namespace Tsd.Tests.Inversion;

/// <summary>The model and its linear algebra against finite differences, dense matrices and numbers worked by hand.</summary>
[Category("Kernels")]
internal sealed class DerivativeTests
{
    private static readonly Toy Tiny = new() { Pixels = 36, PerNight = 7, StarKms = [-2.3, 3.6], Seed = 1 };

    private static readonly Dictionary<string, Func<TsdInversionBuilder, TsdInversionBuilder>> Models = new()
    {
        ["paper"] = builder => builder,
        ["linear resampler"] = builder => builder.WithResampler(new LinearResampler()),
        ["continuum"] = builder => builder.WithContinuum(2),
        ["water"] = builder => builder.WithTellurics(new SaturatedLines(new VariableWater())),
        ["profile"] = builder => builder.WithDrift(2).WithProfileWidth(),
        ["night shifts"] = builder => builder.WithNightShifts(2),
        ["rotation"] = builder => builder.WithRotation(),
        ["sides"] = builder => builder.WithSides(new MorningAndEvening()).WithLimbDarkening(new LinearLaw(new LimbCoefficient(0.5, 1e-2, 1000))),
    };

    [Test]
    public void Every_derivative_matches_finite_differences([ValueSource(nameof(ModelNames))] string name, [Values(0, 5)] double shadowKms)
    {
        // Longer than a tile, with gaps in the weights, and away from the optimum.
        Toy toy = Tiny with { Pixels = 1100, Segments = 2, ShadowKms = name == "rotation" ? 2 + shadowKms : shadowKms };
        FitState state = DenseModel.After(Models[name](Toy.Plain), Rotating(toy.Cube(WithHoles)), name == "water" ? 12 : 1).State;
        FitModel model = state.Model;
        Vector<double> moved = DenseModel.Of(state.Values) + (0.01 * DenseModel.Of(KernelTests.Noise(model.Size, 1)));
        moved.ToArray().CopyTo(state.Values, 0);
        (var dense, var system) = (new DenseModel(state), new NormalSystem(state, Unknowns.All, DenseModel.OneThread));
        system.Linearize();
        double[] other = KernelTests.Noise(model.Size, 2), product = new double[model.Size], prior = new double[model.Size];
        system.Multiply(other, product);
        system.Prior.MultiplyAdd(other, prior);
        (Vector<double> residuals, Vector<double> otherSlope) = (dense.Residuals(state.Values), dense.Slope(other));

        Range[] blocks =
        [
            .. Enumerable.Range(0, model.Pieces[1].SpectrumCount).Select(s => model.Spectrum(1, s)),
            .. model.Components.Select((_, k) => model.Tellurics(1, 1, k)),
            .. model.Terms.Select((_, t) => model.Term(1, t)),
        ];
        Assert.That(model.Components, Has.Length.EqualTo(name == "water" ? 3 : 1));
        foreach (Range block in blocks)
        {
            double[] direction = new double[model.Size];
            KernelTests.Noise(model.Size, 3).AsSpan(block).CopyTo(direction.AsSpan(block));
            (Vector<double> along, Vector<double> slope) = (DenseModel.Of(direction), dense.Slope(direction));
            Assert.That(along * DenseModel.Of(system.DataGradient), Is.EqualTo(slope * residuals).Within(1e-6 * slope.L2Norm() * residuals.L2Norm()), $"gradient {block}");
            Assert.That(along * (DenseModel.Of(product) - DenseModel.Of(prior)), Is.EqualTo(slope * otherSlope).Within(1e-6 * slope.L2Norm() * otherSlope.L2Norm()), $"product {block}");
        }
    }

    [Test]
    public void The_joint_step_equals_a_dense_solve([Values("paper", "continuum", "rotation", "sides")] string name)
    {
        DenseModel dense = DenseModel.After(Models[name](Toy.Plain), Rotating((Tiny with { Segments = name == "paper" ? 2 : 1, ShadowKms = 3 }).Cube(WithHoles)), 1);
        var system = new NormalSystem(dense.State, Unknowns.All, DenseModel.OneThread);
        system.Prior.Refresh();
        system.Linearize();
        double[] step = new double[dense.State.Model.Size], right = [.. DenseModel.Of(system.DataGradient) - DenseModel.Of(system.Prior.Pull(dense.State.Values))];
        var solver = new ConjugateGradients(system);

        Assert.That(system.Factor(), Is.True);
        solver.Solve(right, step, 1e-16, 0);
        Vector<double> expected = dense.Covariance() * dense.Gradient;
        Assert.That((DenseModel.Of(step) - expected).InfinityNorm(), Is.LessThan(1e-4 * expected.InfinityNorm()));
    }

    [Test]
    public void The_planets_errors_match_the_dense_covariance([Values("paper", "continuum", "rotation")] string name)
    {
        TransitCube cube = Rotating((Tiny with { Pixels = 60, PerNight = 10, ShadowKms = 3 }).Cube());
        InversionResult result = Models[name](Toy.Plain).WithPlanetRegularizer(new RegularizerSum(Tikhonov.FirstOrder(1e6), Tikhonov.ZerothOrder(3e4))).Build().Run(cube);
        var dense = new DenseModel(result.Solution!.Groups[0].State);
        (FitModel model, SegmentResult segment, Matrix<double> covariance) = (dense.State.Model, result.Segments[0], dense.Covariance());
        (int start, int nodes) = model.Planet(0).GetOffsetAndLength(model.Size);
        Matrix<double> reader = Matrix<double>.Build.DenseOfColumnArrays(Enumerable.Range(0, nodes).Select(k => model.Pieces[0].Reader(0).Times([.. Enumerable.Range(0, nodes).Select(i => i == k ? 1.0 : 0)])));
        Matrix<double> posterior = covariance.SubMatrix(start, nodes, start, nodes), noise = posterior - (posterior * dense.Penalty.SubMatrix(start, nodes, start, nodes) * posterior);

        double[] Errors(Matrix<double> ofNodes) => [.. segment.NoiseScale * (reader * ofNodes.TransposeAndMultiply(reader)).Diagonal().PointwiseSqrt()];
        Assert.That(segment.PlanetError.ToArray(), Is.EqualTo(Errors(posterior)).Within(3).Percent);
        Assert.That(segment.PlanetNoise.ToArray(), Is.EqualTo(Errors(noise)).Within(3).Percent);
    }

    [Test]
    public void The_likelihood_matches_a_dense_marginalisation([Values("paper", "continuum", "rotation")] string name)
    {
        Toy toy = Tiny with { Pixels = 60, ShadowKms = 3 };
        InversionResult result = Models[name](Toy.Plain).Build().Run(Rotating(toy.Cube(WithHoles)));
        FitState solved = result.Solution!.Groups[0].State;
        var dense = new DenseModel(solved.For(solved.Model, greyPlanet: true));
        (int start, int nodes) = solved.Model.Planet(0).GetOffsetAndLength(solved.Model.Size);
        int[] rest = [.. Enumerable.Range(0, solved.Model.Size).Where(k => k < start || k >= start + nodes)];
        Matrix<double> nuisance = Matrix<double>.Build.DenseOfColumnVectors(rest.Select(k => dense.Jacobian.Column(k))), penalty = dense.Penalty;
        double variance = Math.Pow(result.Segments[0].NoiseScale, 2);
        Vector<double> pull = penalty * (DenseModel.Of(dense.State.Values) - DenseModel.Of(dense.State.Centre));
        var factor = ((nuisance.TransposeThisAndMultiply(nuisance) / variance) + Matrix<double>.Build.Dense(rest.Length, rest.Length, (a, b) => penalty[rest[a], rest[b]])).Cholesky();
        double Deviance(double[] departure)
        {
            Vector<double> left = dense.Residuals(dense.State.Values) - (dense.Jacobian.SubMatrix(0, nuisance.RowCount, start, nodes) * DenseModel.Of(departure));
            Vector<double> gradient = (nuisance.TransposeThisAndMultiply(left) / variance) - DenseModel.Of([.. rest.Select(k => pull[k])]);
            return (left * left / variance) - (gradient * factor.Solve(gradient));
        }

        double[] lines = Array.ConvertAll(solved.Model.Pieces[0].Grid.WavelengthsNm, nm => toy.Planet(Toy.C * Math.Log(nm / 1000)) - Toy.Depth);
        new CubicSplineResampler().Fit(lines, lines);
        double expected = (Deviance(new double[nodes]) - Deviance(lines)) / 2;
        Assert.That(expected, Is.GreaterThan(2));
        Assert.That(new PlanetLikelihood(result).LogLikelihood(toy.Template()), Is.EqualTo(expected).Within(0.1).Percent);
    }

    [Test]
    public void A_receding_source_is_seen_to_the_red()
    {
        // At rest, the star has a line at 1000.2 nm and the planet one at 1000.3 nm. Receding with γ = 1e-4 and δ = 2e-4, they are seen at
        // 1000.2 × 1.0001 = 1000.30002 nm and 1000.3 × 1.0002 = 1000.50006 nm: pixels 30 and 50 of a grid from 1000 nm in steps of 0.01 nm.
        double[] nm = [.. Enumerable.Range(0, 100).Select(i => 1000 + (0.01 * i))];
        double[] Line(double level, double height, double centre) => Array.ConvertAll(nm, x => level + (height * Math.Exp(-Math.Pow((x - centre) / 0.03, 2))));
        var exposure = new Exposure { Night = 0, Airmass = 1, StarDoppler = 1e-4, ShadowDoppler = 1e-4, PlanetDoppler = 2e-4, Mu = 1, CoveredFraction = 1 };
        var cube = new TransitCube([exposure], [new Segment(nm, Line(1, 0, 0), Line(1, 0, 0))], new SystemParameters([new("rp_rstar", 0.1)]));
        var known = new StartingValues { Star = [Line(1, -0.5, 1000.2)], Planet = [Line(0.01, 0.1, 1000.3)], OpticalDepth = [[new double[100]]], Scale = new[] { 1.0 } };

        double[] model = Toy.Plain.WithFixed(known).Build().Run(cube).Segments[0].Model.ToArray();
        Assert.That(new[] { model[10], model[30], model[50] }, Is.EqualTo(new[] { 0.99, 0.5 * 0.99, 1 - 0.11 }).Within(2e-4));
    }

    private static string[] ModelNames() => [.. Models.Keys];

    private static TransitCube Rotating(TransitCube cube) => new(cube.Exposures, cube.Segments, cube.System.With("vsini", 4).With("vmacro", 1));

    private static Segment WithHoles(double[] nm, double[] flux, double[] sigma)
    {
        for (int k = 5; k < flux.Length; k += 29)
        {
            flux[k] = double.NaN;
        }

        return new Segment(nm, flux, sigma);
    }
}
