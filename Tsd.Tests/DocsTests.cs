using System.Text.RegularExpressions;

namespace Tsd.Tests;

/// <summary>Keeps the manual in step with the code.</summary>
internal sealed partial class DocsTests
{
    private static IEnumerable<string> Pages => Directory.GetFiles(Path.Combine(SharedData.Root, "docs"), "*.md").Append(Path.Combine(SharedData.Root, "README.md"));

    [Test]
    public void The_manuals_code_is_taken_from_the_samples()
    {
        static string Unindented(string text) => string.Join('\n', text.Split('\n').Select(line => line.Trim()));
        string[] sources = [.. Directory.GetFiles(Path.Combine(SharedData.Root, "samples", "Tsd.Samples"), "*.cs"), Path.Combine(SharedData.Root, ".ci", "consumer", "Program.cs")];
        string samples = Unindented(string.Concat(sources.Select(File.ReadAllText)));
        string[] blocks = [.. Pages.SelectMany(page => CodeBlock().Matches(File.ReadAllText(page))).Select(match => Unindented(match.Groups[1].Value))];
        Assert.That(blocks, Is.Not.Empty);
        Assert.That(blocks.Where(block => !samples.Contains(block, StringComparison.Ordinal)), Is.Empty);
    }

    [Test]
    public void Every_link_leads_to_a_file()
    {
        IEnumerable<string> targets =
            from page in Pages
            from link in LocalLink().Matches(File.ReadAllText(page))
            select Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value);
        Assert.That(targets, Is.Not.Empty);
        Assert.That(targets.Where(target => !Path.Exists(target)), Is.Empty);
    }

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    [GeneratedRegex(@"\]\(([^:#)]+)[#)]")]
    private static partial Regex LocalLink();
}
