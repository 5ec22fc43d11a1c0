using System.Text.RegularExpressions;

namespace RisGrpc.Cli.Tests.Flags;

/// <summary>
/// Users' scripts rely on every flag that was released. Each file in Flags/ lists those that its release added, and is
/// never changed after that release.
/// </summary>
public partial class FlagTests : CliFixture
{
    private static readonly string Lists = Path.Combine(AppContext.BaseDirectory, "Flags");

    [Theory]
    [InlineData("1.0")]
    [InlineData("1.1")]
    public async Task NoReleasedFlagIsGone(string release) =>
        Assert.Empty(Listed(Path.Combine(Lists, $"{release}.txt")).Except(await FlagsAsync()));

    [Fact]
    public async Task EveryFlagIsListed() =>
        Assert.Empty((await FlagsAsync()).Except(Directory.GetFiles(Lists).SelectMany(Listed)));

    /// <summary>A line is a command and some of its flags, with = after those that take a value.</summary>
    private static IEnumerable<string> Listed(string path) => File.ReadLines(path).Select(line => line.Split(' '))
        .SelectMany(words => words[1..].Select(flag => $"{words[0]} {flag}"));

    private static async Task<List<string>> FlagsAsync()
    {
        var flags = new List<string>();
        foreach (Match command in CommandName().Matches((await SucceedAsync("--help")).Split("Commands:")[1]))
        {
            var lines = FlagLine().Matches(await SucceedAsync(command.Value, "--help"));
            flags.AddRange(lines.SelectMany(line => line.Groups["flag"].Captures.Select(
                flag => $"{command.Value} {flag.Value}{(line.Groups["value"].Success ? "=" : "")}")));
        }

        return flags;
    }

    [GeneratedRegex("(?<=^  )[a-z]+", RegexOptions.Multiline)]
    private static partial Regex CommandName();

    [GeneratedRegex(@"^  (?:(?<flag>--?[a-z?][a-z0-9-]*)(?:, )?)+(?<value> <)?", RegexOptions.Multiline)]
    private static partial Regex FlagLine();
}
