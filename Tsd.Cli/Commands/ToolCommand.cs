using System.CommandLine;

namespace Tsd.Cli.Commands;

/// <summary>
/// One of the tool's commands. It adds its arguments and options when it is made, and is listed in <see cref="Tool"/>.
/// It reports bad input by throwing an <see cref="ArgumentException"/> or an <see cref="IOException"/> with a message of one sentence.
/// </summary>
internal abstract class ToolCommand(string name, string description, params string[] examples) : Command(name, description)
{
    /// <summary>Whole command lines for the help. The first also stands in the tool's own help.</summary>
    public IReadOnlyList<string> Examples { get; } = examples;

    /// <summary>Does the work and gives an <see cref="ExitCode"/>.</summary>
    public abstract int Run(ParseResult arguments, Terminal terminal, CancellationToken cancellationToken);

    protected void AddAll(params IEnumerable<Option> options)
    {
        foreach (Option option in options)
        {
            Add(option);
        }
    }
}
