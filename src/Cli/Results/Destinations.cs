using RisGrpc.Formats;
using RisGrpc.Formats.Files;

namespace RisGrpc.Cli.Results;

/// <summary>The files that one command writes. Each is checked before any work is done.</summary>
/// <param name="inputs">The files that the command has read, and closed.</param>
internal sealed class Destinations(IEnumerable<string> inputs)
{
    private readonly List<Destination> all = [];

    /// <param name="flag">The flag that names the file.</param>
    /// <param name="path">The file to write.</param>
    /// <param name="replaceable">The inputs of which this file will hold all that matters.</param>
    public Destination Add(string flag, string path, IEnumerable<string>? replaceable = null)
    {
        if (Path.GetFileName(path) is "" || Directory.Exists(path))
        {
            throw new InputException($"{flag}: cannot write '{path}'. Give the name of a file, not of a folder.");
        }

        string[] replaced = [.. inputs.Where(input => FileIdentity.AreSame(input, path))];
        if (replaced.Except(replaceable ?? []).FirstOrDefault() is { } lost)
        {
            throw new InputException($"{flag}: '{path}' would replace the input {lost}. Choose another name.");
        }

        if (all.Find(other => FileIdentity.AreSame(other.Path, path)) is { } twin)
        {
            throw new InputException($"{flag}: '{path}' is also the file of {twin.Flag}. Choose another name.");
        }

        if (AtomicFile.Obstacle(path) is { } obstacle)
        {
            throw new InputException($"{flag}: cannot write '{path}': {obstacle}.");
        }

        var destination = new Destination(flag, path) { ReplacesInput = replaced is not [] };
        all.Add(destination);
        return destination;
    }

    /// <summary>Does the command's work. However that ends, the user learns of a file that went elsewhere.</summary>
    public async Task WhileWritingAsync(Terminal terminal, Func<Task> work)
    {
        try
        {
            await work();
        }
        catch when (Failure() is { } message)
        {
            terminal.Error.WriteLine($"error: {Terminal.Printable(message)}");
            throw;
        }

        // A script that goes on to read the file would find an old one, so this is no success.
        if (Failure() is { } failure)
        {
            throw new IOException(failure);
        }
    }

    private string? Failure()
    {
        string[] failures = [.. all.Select(destination => destination.Failure).OfType<string>()];
        return failures is [] ? null : string.Join(' ', failures);
    }
}
