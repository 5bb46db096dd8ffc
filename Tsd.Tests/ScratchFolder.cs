namespace Tsd.Tests;

/// <summary>An empty folder that is deleted with all it holds.</summary>
internal sealed class ScratchFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("tsd-test-").FullName;

    /// <summary>The names of what the folder holds.</summary>
    public string[] Names => [.. Directory.EnumerateFileSystemEntries(Root).Select(Path.GetFileName).Order()];

    public string PathOf(string name) => Path.Combine(Root, name);

    /// <summary>Writes a text file and gives its path.</summary>
    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    /// <summary>Writes a file and gives its path.</summary>
    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
