using System.IO.Compression;

namespace Tsd.Fits;

/// <summary>Writes a file under a temporary name and renames it when it is complete, so that no reader ever sees part of one.</summary>
internal static class AtomicFile
{
    /// <summary>Writes a file, compressed if its name ends in <c>.gz</c>.</summary>
    public static void Write(string path, Action<Stream> write, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        string target = Target(path);
        if (IsDevice(target))
        {
            using var device = new FileStream(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            write(device);
            return;
        }

        FileStream file = CreateBeside(target, path, FileOptions.None);
        string temporary = file.Name;
        try
        {
            // Deleting at the moment of cancellation leaves nothing behind even if the process ends before this thread notices.
            using (file)
            using (cancellationToken.Register(() => File.Delete(temporary)))
            using (Stream stream = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? new GZipStream(file, CompressionLevel.Optimal) : file)
            {
                write(stream);
            }

            cancellationToken.ThrowIfCancellationRequested();
            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    /// <summary>The file that writing to a path would replace.</summary>
    /// <exception cref="IOException">The path is a folder, or its folder does not exist or cannot be written to.</exception>
    public static string CheckTarget(string path)
    {
        string target = Target(path);
        using FileStream? probe = IsDevice(target) ? null : CreateBeside(target, path, FileOptions.DeleteOnClose);
        return target;
    }

    /// <summary>The full path with every symbolic link followed.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(Path.TrimEndingDirectorySeparator(path));
        if (file.DirectoryName is not { } folder || IsDevice(file.FullName))
        {
            return file.FullName;
        }

        file = new FileInfo(Path.Combine(Resolve(folder), file.Name));
        return file.LinkTarget is null ? file.FullName : Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    private static string Target(string path) =>
        Resolve(path) is var target && !Directory.Exists(target) ? target : throw new IOException($"{path}: This is a folder; name a file to write.");

    private static FileStream CreateBeside(string target, string path, FileOptions options)
    {
        try
        {
            return new FileStream(Path.Combine(Path.GetDirectoryName(target)!, $".tsd-{Guid.NewGuid():N}.tmp"), FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 1 << 18, options);
        }
        catch (DirectoryNotFoundException e)
        {
            throw new DirectoryNotFoundException($"{path}: The folder {Path.GetDirectoryName(path)} does not exist.", e);
        }
        catch (UnauthorizedAccessException e)
        {
            throw new IOException($"{path}: There is no permission to write in this folder.", e);
        }
    }

    // Renaming onto /dev/null would replace the device itself.
    private static bool IsDevice(string fullPath) => Path.GetDirectoryName(fullPath) is "/dev" or "/dev/fd" && !Directory.Exists(fullPath);
}
