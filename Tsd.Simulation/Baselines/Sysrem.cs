namespace Tsd.Simulation;

/// <summary>
/// The field's usual analysis, as a baseline: SYSREM (Tamuz, Mazeh and Zucker 2005) on each night and segment, then cross-correlation with a template.
/// Outliers are clipped, each exposure is divided by its continuum and by the night's mean spectrum, and deep lines are masked beforehand.
/// </summary>
public sealed record Sysrem
{
    /// <summary>How many modes are removed after the mean spectrum.</summary>
    public int Passes { get; init; } = 3;

    /// <summary>The degree of the polynomial that brings each exposure to the night's mean spectrum.</summary>
    public int ContinuumDegree { get; init; } = 2;

    /// <summary>Pixels are masked where the night's mean spectrum is below this share of its continuum.</summary>
    public double MaskBelow { get; init; } = 0.3;

    /// <summary>Data are clipped that lie this many σ from their neighbours in time.</summary>
    public double ClipSigma { get; init; } = 6;

    /// <summary>The residuals after <see cref="Passes"/> passes.</summary>
    /// <exception cref="ArgumentException">A setting is out of range.</exception>
    public SysremResiduals Run(TransitCube cube, CancellationToken cancellationToken = default) => Stages(cube, Passes, cancellationToken).Single();

    /// <summary>The residuals after 0, 1, ... <see cref="Passes"/> passes, each made when it is asked for.</summary>
    /// <exception cref="ArgumentException">A setting is out of range.</exception>
    public IEnumerable<SysremResiduals> RunEachPass(TransitCube cube, CancellationToken cancellationToken = default) => Stages(cube, 0, cancellationToken);

    /// <summary>
    /// The share of a planet's signal that survives 0, 1, ... <see cref="Passes"/> passes: how much the template's amplitude at rest grows
    /// when the template is injected into the cube. It is 1 for an analysis that loses nothing.
    /// </summary>
    /// <param name="cube">The observations.</param>
    /// <param name="template">P = (Rp/R★)² in the planet's frame. Its constant part does not matter.</param>
    /// <param name="resolvingPower">Broadens the template; null where it is already at the instrument's resolution.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">A setting is out of range, or the template lies outside the cube.</exception>
    public IReadOnlyList<double> SignalKept(TransitCube cube, Spectrum template, double? resolvingPower = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(template);
        IEnumerable<double> Amplitudes(TransitCube data) => RunEachPass(data, cancellationToken).Select(r => r.Correlate(template, [0], resolvingPower).Amplitude.Span[0]);
        return [.. Amplitudes(Injection.Inject(cube, SysremResiduals.Lines(template), resolvingPower)).Zip(Amplitudes(cube), (with, without) => with - without)];
    }

    private IEnumerable<SysremResiduals> Stages(TransitCube cube, int firstReported, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(cube);
        Check.Range("number of SYSREM passes", Passes, 0, TransitCube.MaxExposures);
        Check.Range("continuum's degree", ContinuumDegree, 0, 8);
        Check.Range("masking level", MaskBelow, 0, 1);
        Check.Range("clipping level in sigma", ClipSigma, 2, double.PositiveInfinity);
        return Iterate();

        IEnumerable<SysremResiduals> Iterate()
        {
            NightResiduals[][] blocks = [.. cube.Segments.Select(segment => Enumerable.Range(0, cube.NightCount).Select(night =>
            {
                cancellationToken.ThrowIfCancellationRequested();
                return new NightResiduals(NightNormalisation.Apply(segment, cube.NightRange(night), this), segment.PixelCount);
            }).ToArray())];
            for (int pass = 0; pass <= Passes; pass++)
            {
                foreach (NightResiduals block in pass > 0 ? blocks.SelectMany(nights => nights) : [])
                {
                    cancellationToken.ThrowIfCancellationRequested();
                    block.RemoveMode();
                }

                if (pass >= firstReported)
                {
                    yield return new SysremResiduals(
                        cube, pass, [.. blocks.Select(nights => Joined(nights.Select(n => n.Values)))], [.. blocks.Select(nights => Joined(nights.Select(n => n.FinalWeights())))]);
                }
            }
        }

        static ReadOnlyMemory<double> Joined(IEnumerable<double[]> nights) => nights.SelectMany(night => night).ToArray();
    }
}
