using System.Numerics;
using RisGrpc.Formats;
using RisGrpc.Formats.Files;
using RisGrpc.Formats.Tables;

namespace RisGrpc.Cli.Arrays;

/// <summary>A file that a command reads. It knows whether it is a result, and whether any of it was used.</summary>
internal sealed class InputFile : IDisposable
{
    private readonly ArrayFile file;

    private InputFile(ArrayFile file)
    {
        this.file = file;
        var mark = file.Find(FileMarks.ContentName);
        string[] lines = mark?.Text is null ? [] : file.Text(mark);
        if (lines is [var content] && content.StartsWith(FileMarks.ContentPrefix, StringComparison.Ordinal))
        {
            IsResult = content == FileMarks.Result;
            CheckVersion();
        }
    }

    public string Path => file.Path;

    public string Format => file.Format;

    public IReadOnlyList<Variable> Variables => file.Variables;

    /// <summary>Where the file is CSV or TSV.</summary>
    public Table? Table => file.Table;

    /// <summary>Whether solve or evaluate wrote it.</summary>
    public bool IsResult { get; }

    /// <summary>Whether any variable's contents were asked for.</summary>
    public bool WasRead { get; private set; }

    public static InputFile Open(string path)
    {
        var file = ArrayFile.Open(path, new NetworkTableRules());
        try
        {
            return new InputFile(file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public Variable? Find(string name) => file.Find(name);

    public Variable? FindCell(string path) => file.FindCell(path);

    public NdArray Numbers(Variable variable)
    {
        WasRead = true;
        return file.Numbers(variable);
    }

    public (NdArray Values, int[][] Sizes) Padded(Variable variable)
    {
        WasRead = true;
        return file.Padded(variable);
    }

    public string[] Text(Variable variable)
    {
        WasRead = true;
        return file.Text(variable);
    }

    /// <summary>The text of an optional variable. One that is not text is refused, and not passed over.</summary>
    public string[]? Setting(string name) => Find(name) is { } variable ? Text(variable) : null;

    public void Dispose() => file.Dispose();

    private void CheckVersion()
    {
        var variable = file.Find(FileMarks.VersionName);
        Complex[] versions = variable is null ? [] : file.Numbers(variable).ToArray();
        if (versions is [var version] && version.Real > FileMarks.LatestVersion)
        {
            throw new InputException($"{Path}: its format_version is {version.Real}, and this risgrpc reads up to "
                + $"{FileMarks.LatestVersion}. Update risgrpc.");
        }
    }
}
