using Tsd.Interpolation;
using Tsd.Regularization;

namespace Tsd;

/// <summary>Composes a <see cref="TsdInversion"/>. Each call changes this builder and returns it; inversions that it has built do not change.</summary>
public sealed class TsdInversionBuilder
{
    private InversionSettings settings = new();

    internal TsdInversionBuilder()
    {
    }

    /// <summary>Sets the iteration scheme. The default is <see cref="JointScheme"/>.</summary>
    public TsdInversionBuilder WithScheme(IIterationScheme scheme) => Set(settings with { Scheme = NotNull(scheme) });

    /// <summary>Sets whether terms are added as the data call for them, which is the default. Terms given to this builder are always there.</summary>
    public TsdInversionBuilder WithModelSelection(ModelSelection selection) =>
        Set(settings with { Selection = Enum.IsDefined(selection) ? selection : throw new ArgumentOutOfRangeException(nameof(selection)) });

    /// <summary>Sets the limb-darkening law. The default is the cube's four-term law, or a uniform disk with a warning.</summary>
    public TsdInversionBuilder WithLimbDarkening(ILimbDarkeningLaw law) => Set(settings with { Law = NotNull(law) });

    /// <summary>Sets the telluric model, to which the automatic selection then adds nothing.</summary>
    public TsdInversionBuilder WithTellurics(ITelluricModel model) => Set(settings with { Terms = settings.Terms with { Tellurics = NotNull(model) }, HasTelluricModel = true });

    /// <summary>Sets how star and planet are read between their nodes. The default is <see cref="CubicSplineResampler"/>.</summary>
    public TsdInversionBuilder WithResampler(IResampler resampler) => NotNull(resampler).Taps is >= 2 and <= 16 && resampler.Taps % 2 == 0
        ? Set(settings with { Resampler = resampler })
        : throw new ArgumentException($"The resampler has {resampler.Taps} taps; it needs an even number from 2 to 16.", nameof(resampler));

    /// <summary>Sets the penalty on P − depth. The default is chosen for each segment by marginal likelihood.</summary>
    public TsdInversionBuilder WithPlanetRegularizer(IRegularizer regularizer) => Set(settings with { PlanetRegularizer = NotNull(regularizer) });

    /// <summary>Sets the penalty on ln F less its smooth envelope. The default is a weak one of first order.</summary>
    public TsdInversionBuilder WithStarRegularizer(IRegularizer regularizer) => Set(settings with { StarRegularizer = NotNull(regularizer) });

    /// <summary>Sets a penalty on each night's τ. By default there is only a weak pull toward 0. The errors leave this penalty out, and so err on the large side.</summary>
    public TsdInversionBuilder WithTelluricRegularizer(IRegularizer regularizer) => Set(settings with { TelluricRegularizer = NotNull(regularizer) });

    /// <summary>Sets the solver for the star's spectrum.</summary>
    public TsdInversionBuilder WithStarSolver(ISolver solver) => Solver(Unknowns.Star, solver);

    /// <summary>Sets the solver for the scale and the offset. They then stay shared by all segments, even beside a continuum.</summary>
    public TsdInversionBuilder WithScaleSolver(ISolver solver) => Solver(Unknowns.Scale, solver).Set(settings with { Terms = settings.Terms with { KeepsScale = true } });

    /// <summary>Sets the solver for the tellurics.</summary>
    public TsdInversionBuilder WithTelluricSolver(ISolver solver) => Solver(Unknowns.Tellurics, solver);

    /// <summary>Sets the solver for the planet's spectrum.</summary>
    public TsdInversionBuilder WithPlanetSolver(ISolver solver) => Solver(Unknowns.Planet, solver);

    /// <summary>Starts the given unknowns at these values, which are copied.</summary>
    public TsdInversionBuilder WithStart(StartingValues values) => Set(settings with { Start = NotNull(values).Over(settings.Start) });

    /// <summary>Holds the given unknowns at these values. With the scale held, P's mean is measured and not pinned. With the star held,
    /// the data at a segment's ends that would see it past its given wavelengths are left out.</summary>
    public TsdInversionBuilder WithFixed(StartingValues values)
    {
        WithStart(values);
        foreach (Unknowns unknown in ((Unknowns[])[Unknowns.Star, Unknowns.Tellurics, Unknowns.Planet]).Where(one => values.Given.HasFlag(one)))
        {
            Solver(unknown, new HeldSolver());
        }

        return values.Given.HasFlag(Unknowns.Scale) ? WithScaleSolver(new HeldSolver()) : this;
    }

    /// <summary>Sets the photometric depth (Rp/R★)² that P's mean is pinned to. The default comes from the cube's system parameters.</summary>
    public TsdInversionBuilder WithTransitDepth(double depth) => Set(settings with { Depth = Require.Between(depth, 1e-9, 1, nameof(depth)) });

    /// <summary>Gives each exposure of each segment its own throughput, the exponential of a polynomial of degree 0 to 7, in place of the shared S.</summary>
    public TsdInversionBuilder WithContinuum(int degree = 3) => Terms(settings.Terms with { ContinuumDegree = Require.Between(degree, 0, PieceModel.MaxDegree, nameof(degree)) });

    /// <summary>Fits each exposure's wavelength shift against its night's mean, of up to two pixels, as a polynomial of degree 0 to 2 along each segment.</summary>
    public TsdInversionBuilder WithDrift(int degree = 0) => Terms(settings.Terms with { DriftDegree = Require.Between(degree, 0, 2, nameof(degree)) });

    /// <summary>Fits each night's wavelength shift against the first night, of up to 6 km/s, as a polynomial of degree 0 to 2 along each segment.</summary>
    public TsdInversionBuilder WithNightShifts(int degree = 0) => Terms(settings.Terms with { NightShiftDegree = Require.Between(degree, 0, 2, nameof(degree)) });

    /// <summary>Fits how the width of the instrument's profile changes from exposure to exposure.</summary>
    public TsdInversionBuilder WithProfileWidth() => Terms(settings.Terms with { ProfileWidth = true });

    /// <summary>Rejects single data that lie more than so many robust standard deviations from the model, at least 3. Infinity rejects none.</summary>
    public TsdInversionBuilder WithOutlierRejection(double threshold = 5) => Set(settings with { OutlierThreshold = Require.Between(threshold, 3, double.PositiveInfinity, nameof(threshold)) });

    /// <summary>Sets whether pixels under the sky's emission lines are found and masked.</summary>
    public TsdInversionBuilder WithSkyMask(bool enabled = true) => Set(settings with { MasksSky = enabled });

    /// <summary>
    /// Sets whether the star's flux is a disk integral of a local spectrum, which puts the Rossiter-McLaughlin effect in the model. It needs <c>vsini</c> and
    /// the shadow's velocity, from the exposures or from <c>lambda_deg</c>; it uses <c>i_star_deg</c>, <c>diff_rotation</c> and <c>vmacro</c> where they are given.
    /// </summary>
    public TsdInversionBuilder WithRotation(bool enabled = true) => Set(settings with { Rotates = enabled });

    /// <summary>Fits a spectrum for each side of the planet, such as <see cref="MorningAndEvening"/>.</summary>
    public TsdInversionBuilder WithSides(IPlanetSides sides) => Set(settings with { Sides = NotNull(sides) });

    /// <summary>Sets whether errors are found, which is the default. Without them, F and τ are NaN only where there are no data at all.</summary>
    public TsdInversionBuilder WithErrors(bool enabled = true) => Set(settings with { FindsErrors = enabled });

    /// <summary>Sets the most threads that a run uses. The default is one for each processor; results do not depend on it.</summary>
    public TsdInversionBuilder WithThreads(int threads) => Set(settings with { Threads = Require.Positive(threads, nameof(threads)) });

    /// <summary>The inversion as composed so far.</summary>
    public TsdInversion Build() => new(settings);

    private static T NotNull<T>(T value, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(value))] string name = "") => value ?? throw new ArgumentNullException(name);

    private TsdInversionBuilder Solver(Unknowns unknown, ISolver solver) => Set(settings with { Solvers = settings.Solvers.SetItem(unknown, NotNull(solver)) });

    private TsdInversionBuilder Terms(ModelTerms terms) => Set(settings with { Terms = terms });

    private TsdInversionBuilder Set(InversionSettings next)
    {
        settings = next;
        return this;
    }
}
