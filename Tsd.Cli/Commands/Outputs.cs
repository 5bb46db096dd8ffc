using Tsd.Fits;

namespace Tsd.Cli.Commands;

/// <summary>Checks the files that a command will write, before the work starts.</summary>
internal static class Outputs
{
    /// <summary>Refuses an output that is an input or another output, or that cannot be written. Null paths are passed over.</summary>
    public static void Check(IEnumerable<string?> outputs, params IEnumerable<string?> inputs)
    {
        StringComparer comparer = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        var read = new HashSet<string>(inputs.OfType<string>().Select(AtomicFile.Resolve), comparer);
        var written = new HashSet<string>(comparer);
        foreach (string output in outputs.OfType<string>())
        {
            string target = AtomicFile.CheckTarget(output);
            if (read.Contains(target) || !written.Add(target))
            {
                throw new ArgumentException($"{output}: This file is also {(read.Contains(target) ? "an input, which is never overwritten" : "another output")}; choose another name.");
            }
        }
    }
}
