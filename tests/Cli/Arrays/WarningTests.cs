using RisGrpc.Formats;

namespace RisGrpc.Cli.Tests.Arrays;

/// <summary>What the user gave and the command passes over is named, also with --quiet.</summary>
public class WarningTests : ReadingFixture
{
    [Theory]
    [InlineData("amplitude,phase\n1,0\n1,180\n", "solve", "nothing in TABLE is used", "--codebook TABLE")]
    [InlineData("Traffic\n0.5\n", "evaluate", "nothing in TABLE is used", "--demand traffic")]
    [InlineData("Max load,bandwidth\n9,1e6\n", "solve", "--max-load max_load", "--max-load max_load")]
    public async Task ATableThatIsNotRead(string text, string command, string warning, string flags)
    {
        string table = PathOf("t.csv");
        File.WriteAllText(table, text);
        string[] words = [command, SaveNetwork(), table, "--quiet"];

        Assert.Contains(warning.Replace("TABLE", table), await WarningsAsync(words));
        Assert.Empty(await WarningsAsync([.. words, .. flags.Split(' ').Select(word => word.Replace("TABLE", table))]));
    }

    [Theory]
    [InlineData("1x\n2\n", "--demand")]
    [InlineData("-90 0.3\n-80,1.2\n-70,3\n", "--rate")]
    public async Task ADamagedFirstRow(string text, string flag)
    {
        File.WriteAllText(PathOf("t.csv"), text);

        string said = await WarningsAsync("evaluate", SaveNetwork(), "-q", flag, PathOf("t.csv"));

        Assert.Contains("t.csv, line 1, ", said);
    }

    [Fact]
    public async Task CoefficientsWithoutSurfaces() => Assert.Contains("no surfaces", await WarningsAsync(
        "evaluate", SaveNetwork(), "-q", "--bs-to-ris", "none", "--ris-to-ue", "none", "--coefficients", "1"));

    [Fact]
    public async Task ConjugatesThatAFlagReplaces() => Assert.Contains("replaces", await WarningsAsync(
        "evaluate", SaveNetwork(Variable.Of("conjugate", "direct")), "-q", "--conjugate", "ris_to_ue"));

    [Theory]
    [InlineData("conjugated", "direct", "Did you mean conjugate?")]
    [InlineData("interferance", "full", "Did you mean interference?")]
    [InlineData("axes/direct", "user cell", "as in direct_axes")]
    [InlineData("axes", "direct=user cell", "as in direct_axes")]
    [InlineData("direct_axis", "user cell", "Did you mean direct_axes?")]
    [InlineData("solve_domian", "1bit", "Did you mean solve_domain?")]
    [InlineData("BandWidth", null, "Did you mean bandwidth?")]
    [InlineData("max_stream", null, "Did you mean max_streams?")]
    public async Task AVariableThatIsNearlyAnInput(string name, string? text, string advice)
    {
        var variable = text is null ? Numbers(name, 1) : Variable.Of(name, text);

        string said = await WarningsAsync("solve", SaveNetwork(variable), "--quiet");

        Assert.StartsWith($"warning: {name.Replace('/', '.')} in the file is not used.", said);
        Assert.Contains(advice, said);
    }

    [Fact]
    public async Task ButNotTheOtherVariablesOfADataSet()
    {
        string[] numbers = ["heights", "rates", "Interference", "direction", "rx_power", "demands", "axes", "selected"];
        string[] texts = ["date", "direct2_axes", "params/bandwith", "axes/x"];
        Variable[] others =
        [
            Numbers("direct2", 1),
            .. numbers.Select(name => Numbers(name, 1)),
            .. texts.Select(name => Variable.Of(name, "text")),
        ];

        Assert.Empty(await WarningsAsync("solve", SaveNetwork(others), "--quiet"));
    }

    [Theory]
    [InlineData("3 1 2", "")]
    [InlineData("101 102 105", "")]
    [InlineData("UE8 UE9 UE10", "")]
    [InlineData("102 101 103", "the column 'User' does not count from 0 or 1")]
    [InlineData("UE1 UE10 UE2", "the column 'User' does not count from 0 or 1")]
    [InlineData("Ann Bob Eve", "the column 'User' does not count from 0 or 1")]
    [InlineData("1 2 2", "the column 'User' has '2' more than once")]
    public async Task UsersWhoseOrderIsNotPlain(string labels, string warning)
    {
        File.WriteAllLines(PathOf("t.csv"), ["User,demand", .. labels.Split(' ').Select(label => $"{label},1")]);
        string network = Save("a.npz", [Counting("direct", 1, 3), .. Plain[5..7]]);

        string said = await WarningsAsync("evaluate", network, PathOf("t.csv"), "-q", "--direct", "1,2,3", "--axes",
            "direct=user");

        Assert.Equal(warning == "", said == "");
        Assert.Contains(warning, said);
    }

    // The SINR is 1 without the surface and 4 with it, and the table starts at 2.
    [Fact]
    public async Task UsersThatAComparedMethodLeavesUncovered()
    {
        string said = await WarningsAsync(
            "compare", SaveNetwork(), "--method", "no-ris,joint", "--sinr-db", "3,9", "--rates", "1,2");

        Assert.StartsWith("warning: no-ris: 1 of 1 users lie under", said);
        Assert.DoesNotContain("joint", said);
    }

    private static async Task<string> WarningsAsync(params string[] words)
    {
        var run = await RunAsync(words);
        Assert.True(run.ExitCode == 0, run.Error);
        return string.Concat(run.Error.Split('\n').Where(line => line.StartsWith("warning", StringComparison.Ordinal)));
    }

    /// <summary>One cell, one user and one element, with every number 1.</summary>
    private string SaveNetwork(params Variable[] more) =>
        Save("a.npz", [.. Plain[..3].Select(channel => Numbers(channel.Name, 1)), .. Plain[5..], .. more]);
}
