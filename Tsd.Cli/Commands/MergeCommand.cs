using System.CommandLine;
using Tsd.Fits;

namespace Tsd.Cli.Commands;

/// <summary><c>tsd merge</c>: joins the Monte Carlo draws of a job array.</summary>
internal sealed class MergeCommand : ToolCommand
{
    private readonly Argument<string[]> parts = new("RESULT") { Description = "Results of one inversion, each with its own range of draws.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string> output = CommonOptions.Output("The result to write, with all the draws.");

    public MergeCommand()
        : base("merge", "Join Monte Carlo draws that were run apart with 'tsd invert --draws N --first-draw K'.", "tsd merge part0.fits part1.fits -o result.fits")
    {
        Add(parts);
        Add(output);
    }

    public override int Run(ParseResult arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        string[] paths = arguments.GetRequiredValue(parts);
        string target = arguments.GetRequiredValue(output);
        Outputs.Check([target], paths);
        using FitsFile first = FitsFile.Open(paths[0], cancellationToken);
        var reader = new ResultReader(first);
        InversionResult result = reader.Read(withModel: true, cancellationToken);
        MonteCarloErrors merged = MonteCarloErrors.Merge(paths.Select(path =>
        {
            using FitsFile file = FitsFile.Open(path, cancellationToken);
            var part = new ResultReader(file);
            return !SamePlanet(result, part.Read(withModel: false, cancellationToken))
                ? throw file.Place.Fault($"This is the result of another inversion than {paths[0]}; every job needs the same cube and options.")
                : part.ReadDraws(cancellationToken) ?? throw file.Place.Fault($"The result has no Monte Carlo draws.");
        }));

        result.Write(target, merged, reader.Unit, cancellationToken);
        terminal.Lines(ResultSummary.Sentences(result, merged));
        terminal.Wrote(target);
        return ExitCode.Of(result);
    }

    // A cluster's machines may round differently, so P need only agree far below any error that it can have.
    private static bool SamePlanet(InversionResult one, InversionResult other)
    {
        static double[] Planet(InversionResult result) => [.. result.Segments.SelectMany(s => s.Planet.ToArray())];
        (double[] a, double[] b) = (Planet(one), Planet(other));
        return a.Length == b.Length && !a.Zip(b).Any(p => Math.Abs(p.First - p.Second) > 1e-6);
    }
}
