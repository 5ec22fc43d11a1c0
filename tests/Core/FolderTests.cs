using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace RisGrpc.Core.Tests;

public partial class FolderTests
{
    /// <summary>Each may use those before it. docs/architecture.md lists them in this order.</summary>
    private static readonly string[] Order =
    [
        "Numerics", "Model", "Curves", "Kernels", "Scenarios", "Networks", "Precoding", "Links", "Coupling", "Goals",
        "Methods", "Bound",
    ];

    [Fact]
    public void FoldersDependOneWay()
    {
        var folders = new DirectoryInfo(SourceFolder()).GetDirectories()
            .Where(folder => folder.Name is not ("bin" or "obj"));
        Assert.Equal(Order.Order(), folders.Select(folder => folder.Name).Order());
        foreach (var folder in folders)
        {
            foreach (var file in folder.GetFiles("*.cs", SearchOption.AllDirectories))
            {
                var text = File.ReadAllText(file.FullName);
                var path = Path.GetRelativePath(SourceFolder(), file.DirectoryName!);
                Assert.Contains($"namespace RisGrpc.Core.{path.Replace(Path.DirectorySeparatorChar, '.')};", text);
                var used = UsedFolder().Matches(text).Select(match => match.Value);
                var later = used.Intersect(Order[(Order.IndexOf(folder.Name) + 1)..]);
                Assert.False(later.Any(), $"{path}/{file.Name} uses {string.Join(", ", later)}");
                Assert.DoesNotMatch(UseOfTheTop(), text);
            }
        }
    }

    private static string SourceFolder([CallerFilePath] string thisFile = "") =>
        Path.Combine(Path.GetDirectoryName(thisFile)!, "..", "..", "src", "Core");

    [GeneratedRegex(@"(?<=^using (?:static )?RisGrpc\.Core\.)\w+", RegexOptions.Multiline)]
    private static partial Regex UsedFolder();

    /// <summary>The types of the top folder need no using.</summary>
    [GeneratedRegex(@"\b(Solver|Certificate)\.[A-Z]|new Evaluator\(")]
    private static partial Regex UseOfTheTop();
}
