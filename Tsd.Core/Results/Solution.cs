namespace Tsd;

/// <summary>What a run leaves behind for Monte Carlo draws and the likelihood. Nothing in it changes afterward.</summary>
/// <param name="Settings">The inversion's settings.</param>
/// <param name="Cube">The data.</param>
/// <param name="Groups">The fits.</param>
internal sealed record Solution(InversionSettings Settings, TransitCube Cube, GroupSolution[] Groups)
{
    /// <summary>The factor on σ that each piece's residuals call for.</summary>
    public IReadOnlyDictionary<Piece, double> NoiseScales { get; init; } = new Dictionary<Piece, double>();

    /// <exception cref="ArgumentException">The result was not made in this process.</exception>
    public static Solution Of(InversionResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return result.Solution ?? throw new ArgumentException("This needs a result straight from TsdInversion.Run: a file does not hold the whole fit. Run again, warm-started from it.", nameof(result));
    }
}
