namespace Tsd.Tests;

/// <summary>Finds the data that lie beside the checkout, in <c>../shared/data</c>.</summary>
internal static class SharedData
{
    /// <summary>The NUnit category of every test that reads them.</summary>
    public const string Category = "SharedData";

    /// <summary>The checkout's top folder.</summary>
    public static string Root { get; } = FindRoot();

    /// <summary>The full path of a file or folder. Skips the test where the data are absent, and fails it in CI.</summary>
    public static string PathOf(string relative)
    {
        string path = Path.GetFullPath(Path.Combine(Root, "..", "shared", "data", relative));
        if (!Path.Exists(path))
        {
            string message = $"../shared/data/{relative} is absent.";
            if (Environment.GetEnvironmentVariable("CI") == "true")
            {
                Assert.Fail(message);
            }

            Assert.Ignore(message);
        }

        return path;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Tsd.sln")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}
