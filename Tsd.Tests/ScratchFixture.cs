namespace Tsd.Tests;

/// <summary>Gives each test an empty folder.</summary>
public abstract class ScratchFixture
{
    private protected ScratchFolder Folder { get; private set; }

    [SetUp]
    public void CreateFolder() => Folder = new ScratchFolder();

    [TearDown]
    public void DeleteFolder() => Folder.Dispose();
}
