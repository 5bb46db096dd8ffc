namespace Tsd.Cli;

/// <summary>What the tool tells its caller.</summary>
internal static class ExitCode
{
    public const int Done = 0;

    public const int BadInput = 1;

    /// <summary>The result was written, but the iteration did not converge.</summary>
    public const int NotConverged = 2;

    /// <summary>The shells' convention for Ctrl-C.</summary>
    public const int Interrupted = 130;

    public static int Of(InversionResult result) => result.Converged ? Done : NotConverged;
}
