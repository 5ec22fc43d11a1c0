namespace RisGrpc.Cli.Arrays;

/// <summary>What the user should know about the reading, each line once.</summary>
internal sealed class Notes
{
    public const string Warning = "warning: ";

    private readonly List<string> lines = [];

    public IReadOnlyList<string> Lines => lines;

    /// <summary>The lines that are printed even with --quiet.</summary>
    public IEnumerable<string> Warnings => lines.Where(line => line.StartsWith(Warning, StringComparison.Ordinal));

    public void Add(string? line)
    {
        if (line is not null && !lines.Contains(line))
        {
            lines.Add(line);
        }
    }
}
