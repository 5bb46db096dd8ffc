using System.Globalization;
using Tsd.Cli;

namespace Tsd.Tests.Cli;

/// <summary>One run of the tool, inside the test's process.</summary>
internal sealed record ToolRun(int ExitCode, string Out, string Error)
{
    public static ToolRun Of(params string[] args) => Of(CancellationToken.None, args);

    public static ToolRun Of(CancellationToken cancellationToken, params string[] args)
    {
        using StringWriter output = new(CultureInfo.InvariantCulture), error = new(CultureInfo.InvariantCulture);
        int code = Tool.Run(args, new Terminal(output, error), cancellationToken);
        return new ToolRun(code, output.ToString(), error.ToString());
    }

    /// <summary>Asserts exit code 0.</summary>
    public ToolRun Succeeds()
    {
        Assert.That(ExitCode, Is.Zero, Error);
        return this;
    }

    /// <summary>Asserts exit code 1 and a single line that holds all these words.</summary>
    public void FailsWith(params string[] words)
    {
        Assert.That(ExitCode, Is.EqualTo(1), Error);
        Assert.That(Error.TrimEnd(), Does.StartWith("tsd: error: ").And.Not.Contain("\n"));
        foreach (string word in words)
        {
            Assert.That(Error, Does.Contain(word));
        }
    }
}
