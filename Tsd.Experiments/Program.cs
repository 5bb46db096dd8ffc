using System.CommandLine;
using Tsd.Experiments;

var root = new RootCommand("Regenerates the figures in the docs. Each experiment prints Markdown.");
foreach (Type type in typeof(Experiment).Assembly.GetTypes().Where(t => t.IsSubclassOf(typeof(Experiment)) && !t.IsAbstract).OrderBy(t => t.Name))
{
    root.Add((Experiment)Activator.CreateInstance(type)!);
}

return root.Parse(args).Invoke();
