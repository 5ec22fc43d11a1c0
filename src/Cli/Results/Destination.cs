using RisGrpc.Formats.Files;

namespace RisGrpc.Cli.Results;

/// <summary>A file that a command writes. If it cannot have its name in the end, it is saved under another.</summary>
/// <param name="flag">The flag that named it.</param>
/// <param name="path">As the user gave it.</param>
internal sealed class Destination(string flag, string path)
{
    private string? substitute;
    private string? reason;

    public string Flag => flag;

    public string Path => path;

    /// <summary>Whether the file is also the start of the solve, so that only a whole result may replace it.</summary>
    public bool ReplacesInput { get; init; }

    /// <summary>Where the contents were last saved.</summary>
    public string SavedPath => substitute ?? path;

    /// <summary>What to tell the user, if the contents are not under their own name.</summary>
    public string? Failure => substitute is null ? null : $"{flag}: {reason}. It is saved as '{substitute}' instead.";

    public void Write(Action<Stream> write)
    {
        try
        {
            AtomicFile.Write(path, write);
        }
        catch (Exception fault) when (AtomicFile.IsFailure(fault))
        {
            WriteBeside(write, $"cannot write '{path}' ({fault.Message.TrimEnd('.')})");
            return;
        }

        // The substitute holds an earlier stage of the same run.
        if (substitute is not null)
        {
            AtomicFile.TryDelete(substitute);
            substitute = null;
        }
    }

    /// <summary>Saves under a new name in the file's folder, or failing that, in the temporary folder.</summary>
    public void WriteBeside(Action<Stream> write, string why)
    {
        string?[] candidates =
        [
            substitute,
            FreeName(System.IO.Path.GetDirectoryName(path) ?? ""),
            FreeName(System.IO.Path.GetTempPath()),
        ];
        foreach (string candidate in candidates.OfType<string>())
        {
            try
            {
                AtomicFile.Write(candidate, write);
                substitute = candidate;
                reason = why;
                return;
            }
            catch (Exception fault) when (AtomicFile.IsFailure(fault))
            {
                // The next place may do.
            }
        }

        throw new IOException($"{flag}: {why}, and it could not be saved elsewhere.");
    }

    /// <summary>For result.npz, the first of result-1.npz, result-2.npz and so on that is not taken.</summary>
    private string FreeName(string folder)
    {
        string stem = System.IO.Path.Combine(folder, System.IO.Path.GetFileNameWithoutExtension(path));
        return Enumerable.Range(1, int.MaxValue)
            .Select(number => $"{stem}-{number}{System.IO.Path.GetExtension(path)}")
            .First(name => !System.IO.Path.Exists(name));
    }
}
