using System.CommandLine;

namespace Tsd.Experiments;

/// <summary>One measurement for the docs. Every class derived from this one becomes a command.</summary>
internal abstract class Experiment : Command
{
    private ParseResult? arguments;

    protected Experiment(string name, string description)
        : base(name, description) => SetAction(parsed =>
        {
            arguments = parsed;
            Run();
        });

    /// <summary>Prints the results to standard output, and progress to standard error.</summary>
    protected abstract void Run();

    /// <summary>Adds an option from the constructor, and gives the function that reads it in <see cref="Run"/>. A list is typed with spaces.</summary>
    protected Func<T> Setting<T>(string name, T usual, string description)
    {
        var option = new Option<T>(name) { Description = description, DefaultValueFactory = _ => usual, AllowMultipleArgumentsPerToken = true };
        Add(option);
        return () => arguments!.GetValue(option)!;
    }
}
