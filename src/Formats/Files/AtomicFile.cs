namespace RisGrpc.Formats.Files;

/// <summary>Writes a file whole or not at all.</summary>
public static class AtomicFile
{
    public static bool IsFailure(Exception fault) => fault is IOException or UnauthorizedAccessException;

    /// <summary>Why <see cref="Write"/> would fail now, or null.</summary>
    public static string? Obstacle(string path)
    {
        string folder = FolderOf(path);
        try
        {
            CreateTemporary(folder, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception fault) when (IsFailure(fault))
        {
            return $"the folder '{folder}' {(Directory.Exists(folder) ? "is not writable" : "does not exist")}";
        }

        try
        {
            // Windows does not replace a file that any program has open. Elsewhere a reader does no harm.
            var share = OperatingSystem.IsWindows() ? FileShare.None : FileShare.ReadWrite;
            File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, share).Dispose();
            return null;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
        catch (UnauthorizedAccessException)
        {
            return "it is read-only";
        }
        catch (PathTooLongException)
        {
            return "its name is too long";
        }
        catch (IOException)
        {
            return "another program has it open. Close it there, or choose another name";
        }
    }

    /// <summary>Gives <paramref name="write"/> a file beside the target, which then takes the target's place.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        var file = CreateTemporary(FolderOf(path), FileOptions.None);
        try
        {
            using (file)
            {
                write(file);

                // A writer may have closed the file.
                if (file.CanWrite)
                {
                    file.Flush(flushToDisk: true);
                }
            }

            File.Move(file.Name, path, overwrite: true);
        }
        finally
        {
            TryDelete(file.Name);
        }
    }

    public static void TryDelete(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception fault) when (IsFailure(fault))
        {
            // A file too many is no reason to fail.
        }
    }

    private static string FolderOf(string path) => Path.GetDirectoryName(Path.GetFullPath(path))!;

    private static FileStream CreateTemporary(string folder, FileOptions options)
    {
        string path = Path.Combine(folder, $".risgrpc-{Path.GetRandomFileName()}.tmp");
        return new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16, options);
    }
}
