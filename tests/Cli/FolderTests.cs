using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace RisGrpc.Cli.Tests;

public partial class FolderTests
{
    /// <summary>Each may use those before it.</summary>
    private static readonly string[] Order =
        ["Arrays", "Layout", "Networks", "Results", "Plots", "Runs", "Paper", "Flags", "Commands", "Matlab"];

    [Fact]
    public void FoldersDependOneWay()
    {
        var files = new DirectoryInfo(SourceFolder()).GetDirectories().SelectMany(folder => folder.GetFiles("*.cs"));
        Assert.Equal(Order.Order(), files.Select(file => file.Directory!.Name).Distinct().Order());
        foreach (var file in files)
        {
            string folder = file.Directory!.Name;
            string text = File.ReadAllText(file.FullName);
            Assert.Contains($"namespace RisGrpc.Cli.{folder};", text);
            var used = UsedFolder().Matches(text).Select(match => match.Value);
            var later = used.Intersect(Order[(Order.IndexOf(folder) + 1)..]);
            Assert.False(later.Any(), $"{folder}/{file.Name} uses {string.Join(", ", later)}");
        }
    }

    private static string SourceFolder([CallerFilePath] string thisFile = "") =>
        Path.Combine(Path.GetDirectoryName(thisFile)!, "..", "..", "src", "Cli");

    [GeneratedRegex(@"(?<=^using (?:static )?RisGrpc\.Cli\.)\w+", RegexOptions.Multiline)]
    private static partial Regex UsedFolder();
}
