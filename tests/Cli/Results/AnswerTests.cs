using System.Text.Json.Nodes;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;
using RisGrpc.Formats.Files;

namespace RisGrpc.Cli.Tests.Results;

/// <summary>What solve and evaluate print and save, for networks that can be worked out by hand.</summary>
public class AnswerTests : ReadingFixture
{
    private static readonly Variable[] Ones = Plain[5..];

    /// <summary>One user whose channel is 1 + φ1 + i φ2: its SNR is 1 without surfaces, and 9 at best.</summary>
    private string[] OneUser =>
        [Save("one.npz", Ones), "--direct", "1", "--cascaded", "1,1i", "--axes", "cascaded=element"];

    [Theory]
    [InlineData("sum-rate", "--demand none --bandwidth 1e6 --weights 2", 6.643856e6, 2e6, "6.64386 Mbit/s", "+232.2%")]
    [InlineData("proportional-fair", "--demand none", 1.2005454, 0, "1.20055 ln(bit/s)", "+1.201")]
    [InlineData("min-rate", "--demand 0.5", 6.643856, 2, "6.64386 times the demand", "+232.2%")]
    [InlineData("energy", "--tx-power 5", 1.0 / 9, 1, "0.111111 W", "cell powers (W)   0.1111")]
    public async Task AGoalIsShownInItsOwnUnit(
        string objective, string flags, double value, double without, params string[] shown)
    {
        string[] words = ["solve", .. OneUser, "--objective", objective, "--tolerance", "1e-12", .. flags.Split(' ')];

        string report = await SucceedAsync([.. words, "--out", PathOf("result.npz")]);

        var saved = Load("result.npz");
        Assert.All(shown, text => Assert.Contains(text, report));
        Assert.Equal(objective, (string?)saved["objective"]);
        Assert.Equal(value, (double)saved["objective_value"]!, 1e-5 * value);
        Assert.Equal(without, (double)saved["no_ris_objective_value"]!, 1e-5 * value);
    }

    [Fact]
    public async Task TheBoundProvesAnOptimumOrThatACapIsOutOfReach()
    {
        string best = await SucceedAsync(["solve", .. OneUser, "--bound", "--out", PathOf("result.npz")]);
        string capped = await SucceedAsync(["solve", .. OneUser, "--bound", "--max-load", "0.2"]);

        Assert.InRange((double)Load("result.npz")["lower_bound"]! * Math.Log2(10), 1 - 1e-4, 1);
        Assert.Contains("global optimum", best);
        Assert.Contains("no coefficients of the domain keep the caps", capped);
        Assert.DoesNotContain("global optimum", await SucceedAsync(["solve", .. OneUser]));
    }

    [Fact]
    public async Task IterationsNameTheirStageAndTheEndItsReason()
    {
        var run = await RunAsync(["solve", SaveWith(Numbers("demand", 0.01)), "--restarts", "1"]);

        Assert.Contains("iteration   1  continuous", run.Error);
        Assert.Contains("restart 1", run.Error);
        Assert.Contains("in 2 starts", run.Output);
        Assert.Matches("stop reason +[a-z-]+, at a stationarity of ", run.Output);
    }

    [Fact]
    public async Task TheGradientIsThatOfTheFormula()
    {
        var answer = JsonNode.Parse(await SucceedAsync(["evaluate", .. OneUser, "--gradient", "--json"]))!;

        // The load is 1 / log2(1 + |h|²). At h = 1, its slope in Re h is -1 / ln 2.
        double[] parts = [.. answer["gradient"]![0]!.AsArray().SelectMany(z => z!.AsArray()).Select(x => (double)x!)];
        Assert.Equal([-1 / Math.Log(2), 0, 0, 1 / Math.Log(2)], parts, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public async Task UsersWithoutServiceAreSaidAloudEvenWhenQuiet()
    {
        string[] words =
        [
            "evaluate", Save("a.npz", Ones), "--direct", "0,1,10", "--axes", "direct=user", "--skip-unreachable",
            "--sinr-db", "3,15", "--rates", "1,4", "--quiet", "--json",
        ];

        var one = await RunAsync(words);
        var many = await RunAsync([.. words, "--tx-power", "1,4", "--axes", "tx_power=drop"]);

        Assert.Matches("^warning: 1 of 3 users have no path.*: 0 .*\nwarning: 1 of 3 users lie under.*: 1 ", one.Error);
        Assert.Equal("[1]", JsonNode.Parse(one.Output)!["uncovered_users"]!.ToJsonString());
        Assert.Contains("1 users in 1 of 2 drops lie under", many.Error);
        Assert.Equal("[[0,1,0],[0,0,0]]", JsonNode.Parse(many.Output)!["uncovered"]!.ToJsonString());
        Assert.Equal(1.25, (double)JsonNode.Parse(many.Output)!["total_load"]![1]!, 1e-9);
    }

    [Fact]
    public async Task ChosenCellsAreSavedAndCanBeUsedAgain()
    {
        // Each user starts in the cell that it hears less well.
        var direct = Variable.Of("direct", NdArray.Of([1.0, 3, 3, 1], 2, 2));
        var cascaded = Variable.Of("cascaded", NdArray.Of([0.1, 0, 0, 0.1], 2, 1, 1, 2));
        Variable[] others = [.. Ones[..2], Numbers("demand", 0.1), Numbers("serving_cell", 0, 1)];
        string network = Save("a.npz", [direct, cascaded, .. others]);
        string result = PathOf("result.mat");

        string report = await SucceedAsync(["solve", network, "--reassociate", "--out", result]);
        var given = await RunAsync(["evaluate", network, result]);
        var chosen = await RunAsync(["evaluate", network, result, "--serving-cell", result]);

        Assert.Equal("[[2,1]]", Load("result.mat")["serving_cell"]!.ToJsonString());
        Assert.Contains("users per cell    1 1", report);
        Assert.Contains($"add --serving-cell {result}", given.Error);
        Assert.NotEqual(report.Split('\n')[0], given.Output.Split('\n')[0]);
        Assert.Equal(report.Split('\n')[0], chosen.Output.Split('\n')[0]);
        Assert.DoesNotContain("warning", chosen.Error);
    }

    [Fact]
    public async Task AResultBesideItsNetworkGivesOnlyItsCoefficients()
    {
        string[] words = [.. OneUser, "--demand", "1,2,3", "--axes", "demand=drop", "--select", "drop=1:", "--json"];

        var solved = JsonNode.Parse(await SucceedAsync(["solve", .. words, "--out", PathOf("result.npz")]))!;
        var again = JsonNode.Parse(await SucceedAsync(["evaluate", PathOf("result.npz"), .. words]))!;

        Assert.Equal(solved["total_load"]!.ToJsonString(), again["total_load"]!.ToJsonString());
    }

    [Fact]
    public async Task AResultNeverReplacesATableThatWasRead()
    {
        string table = PathOf("mcs.csv");
        File.WriteAllText(table, "SINR (dB),Rate (bit/s/Hz)\n-3,0.5\n");

        var run = await RunAsync(["solve", .. OneUser, "--rate", table, "--out", table]);

        Assert.Contains("Choose another name", run.Error);
        Assert.StartsWith("SINR", File.ReadAllText(table));
    }

    [Fact]
    public async Task EachDropIsSolvedWithItsOwnOptions()
    {
        string weights = string.Join(',', Enumerable.Range(1, 300));

        string summary = await SucceedAsync([
            "solve", .. OneUser, "--objective", "sum-rate", "--weights", weights, "--axes", "weights=drop",
            "--select", "drop=1,4:", "--out", PathOf("result.npz")]);

        var saved = Load("result.npz");
        int[] drops = [1, .. Enumerable.Range(4, 296)];
        Assert.Equal(drops, saved["drop_index"]!.AsArray().Select(drop => (int)(double)drop!));
        Assert.Equal(
            drops.Select(drop => (drop + 1) * Math.Log2(10)),
            saved["objective_value"]!.AsArray().Select(rate => (double)rate!),
            (expected, found) => Math.Abs((found / expected) - 1) < 1e-4);
        Assert.Contains("sum rate", summary);
    }

    [Theory]
    [InlineData("mat", "--drops 2")]
    [InlineData("h5", "--seed 0")]
    public async Task ASavedNetworkKeepsItsSettings(string format, string drops)
    {
        string scenario = $"scenario --cells 1 --surfaces-per-cell 1 --antennas 3 --user-antennas 2 {drops} --out";
        string link = "--sinr-db -3,7 --rates 0.5,2 --interpolate --interference full --max-streams 1";
        var plain = PathOf($"plain.{format}");
        var set = PathOf($"set.{format}");

        await SucceedAsync([.. scenario.Split(' '), plain]);
        await SucceedAsync([.. scenario.Split(' '), set, .. link.Split(' ')]);

        Assert.Contains("10 users, 1 surface of 20 elements, 3 antennas, 2 user antennas", $"{Read(set)}");
        Assert.Equal(Wire.Of(Read($"{plain} {link}").At(0), new()), Wire.Of(Read(set).At(0), new()));
        Assert.Equal("1", Load(plain)["format_version"]!.ToJsonString().Trim('[', ']'));
        Assert.Equal("2", Load(set)["format_version"]!.ToJsonString().Trim('[', ']'));
    }

    private JsonObject Load(string name)
    {
        using var file = ArrayFile.Open(PathOf(name));
        return Json.Of(file.Variables);
    }
}
