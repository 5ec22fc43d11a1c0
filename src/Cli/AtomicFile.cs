using RisGrpc.Cli.Files;

namespace RisGrpc.Cli;

/// <summary>Writes a file whole or not at all.</summary>
internal static class AtomicFile
{
    /// <summary>Fails now, before any work is done, if <see cref="Write"/> could not create the file.</summary>
    public static void CheckWritable(string path) => Create(path, FileOptions.DeleteOnClose).Dispose();

    /// <summary>Gives <paramref name="write"/> a file beside the target, which then takes the target's place.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        var file = Create(path, FileOptions.None);
        try
        {
            using (file)
            {
                write(file);
                if (file.CanWrite)
                {
                    file.Flush(flushToDisk: true);
                }
            }

            File.Move(file.Name, path, overwrite: true);
        }
        finally
        {
            File.Delete(file.Name);
        }
    }

    private static FileStream Create(string path, FileOptions options)
    {
        if (Path.GetFileName(path) is "" || Directory.Exists(path))
        {
            throw new InputException($"cannot write '{path}': give the name of a file, not of a folder");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        try
        {
            string temporary = Path.Combine(folder, $".risgrpc-{Path.GetRandomFileName()}.tmp");
            return new(temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16, options);
        }
        catch (Exception error) when (error is DirectoryNotFoundException or UnauthorizedAccessException)
        {
            string reason = Directory.Exists(folder) ? "is not writable" : "does not exist";
            throw new InputException($"cannot write '{path}': the folder '{folder}' {reason}");
        }
    }
}
