using System.Text.Json.Nodes;

namespace RisGrpc.Cli.Tests.Commands;

public class CompareTests : CliFixture
{
    [Fact]
    public async Task EachGapIsTheDistanceFromTheOptimumWhereThatIsKnown()
    {
        string output = await SucceedAsync("compare", await TinyAsync(), "--domain", "1bit", "--json");

        var rows = JsonNode.Parse(output)!.AsArray().ToDictionary(row => (string)row!["method"]!, row => row!);
        double optimum = (double)rows["exhaustive"]["total_load"]!;
        Assert.True((double)rows["random"]["gap"]! > 1e-6);
        Assert.All(rows.Values, row =>
        {
            Assert.Equal(optimum, (double)row["lower_bound"]!, 1e-8);
            Assert.Equal(1 - optimum / (double)row["total_load"]!, (double)row["gap"]!, 1e-7);
        });
    }

    [Fact]
    public async Task AnotherGoalIsShownInItsOwnUnitByTheMethodsThatHaveIt()
    {
        string output = await SucceedAsync("compare", await TinyAsync(), "--objective", "sum-rate");

        Assert.Matches(@"no-ris +[\d.]+ Mbit/s +\+0\.0%", output);
        Assert.Matches(@"joint +[\d.]+ Mbit/s +\+", output);
        Assert.DoesNotMatch("refused|gap|exhaustive", output);
    }

    private async Task<string> TinyAsync()
    {
        string path = PathOf("tiny.npz");
        await SucceedAsync(
            "scenario", "--out", path, "--cells", "3", "--users-per-cell", "2", "--surfaces-per-cell", "1",
            "--elements-per-surface", "3");
        return path;
    }
}
