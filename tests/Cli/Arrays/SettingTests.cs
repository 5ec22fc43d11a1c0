using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Tests.Arrays;

/// <summary>A variable stands for its flag.</summary>
public class SettingTests : ReadingFixture
{
    private static readonly Variable[] Arrays =
    [
        Numbers("index_base", 0),
        Counting("by_home", 3, 2, 2),
        Variable.Of("by_home_axes", "cell k home"),
        Variable.Of("mcs", NdArray.Of([-3, 0.5, 7, 2], 2, 2)),
    ];

    [Theory]
    [InlineData("--direct by_home --merge user=home,k", "direct=by_home", "merge=user=home k")]
    [InlineData("--select user=0,2 --select element=1:", "select=user=0,2;element=1:")]
    [InlineData("--conjugate direct", "conjugate=direct")]
    [InlineData("--serving-cell strongest --tx-power 20dBm", "serving_cell=strongest", "tx_power=20dBm")]
    [InlineData("--skip-unreachable --max-streams 2", "skip_unreachable=1", "max_streams=2")]
    [InlineData("--interference full --rate tr36942", "interference=full", "rate=tr36942")]
    [InlineData("--gap-db -1.5 --max-rate inf --efficiency 0.7", "rate_gap_db=-1.5", "rate/efficiency=0.7")]
    [InlineData("--rate mcs --interpolate", "rate_sinr_db=-3,7", "rate_rates=0.5,2", "rate_interpolate=1")]
    [InlineData("--objective sum-rate --weights 1,2,3,4", "solve_objective=sum-rate", "weights=1,2,3,4")]
    [InlineData("--codebook 1,-1 --restarts 0 --bound", "solve/codebook=1,-1", "solve/restarts=0", "solve/bound=1")]
    [InlineData("--domain 1bit --domain 1=ideal --method ica", "solve_domain=1bit;1=ideal", "solve_method=ica")]
    public void VariablesGiveTheRequestOfTheirFlags(string flags, params string[] variables)
    {
        var fromFlags = Request($"{SaveWith(Arrays)} {flags}");

        var fromFile = Request(SaveWith([.. Arrays, .. variables.Select(Saved)]));

        Assert.Equal(fromFlags, fromFile);
        Assert.NotEqual(Request(SaveWith(Arrays)), fromFile);
    }

    [Fact]
    public void AColumnOfUnreadableNumbersIsNoSetting()
    {
        string network = Save("network.npz", Plain.Where(variable => variable.Name != "noise_power"));
        File.WriteAllText(PathOf("users.csv"), "User,Noise power (dBm)\n1,(80)\n2,(81)\n3,(82)\n4,(83)\n");

        Assert.Contains("Write plain numbers in place of '(80)'", Refusal($"{network} {PathOf("users.csv")}"));
    }

    [Theory]
    [InlineData("interference=on", "", "'on' is not one of load, full")]
    [InlineData("max_streams=1.5", "", "is no value for --max-streams")]
    [InlineData("max_streams=1,2", "", "expected one real number")]
    [InlineData("skip_unreachable=2", "", "is no value for --skip-unreachable")]
    [InlineData("rate=lte", "", "'lte' is not shannon, tr36942, a variable or a file")]
    [InlineData("rate=tr36942", "--gap-db 3", "add --rate shannon")]
    [InlineData("rate_rates=1,2", "", "both --sinr-db and --rates")]
    [InlineData("table=1,2,3", "--rate table", "expected two columns")]
    [InlineData("rate_gap_db=3", "--interpolate", "needs a table")]
    public void ABadSettingIsRefused(string variable, string flags, string hint) =>
        Assert.Contains(hint, Refusal($"{SaveWith(Saved(variable))} {flags}"));

    [Fact]
    public void AFlagReplacesItsVariableAndSaysSo()
    {
        string file = SaveWith(Saved("rate_gap_db=3"), Saved("interference=full"), Saved("skip_unreachable=1"));
        string flags = "--rate shannon --interference load --skip-unreachable false";

        Assert.Equal(Request(SaveWith()), Request($"{file} {flags}"));
        Assert.Equal(3, Read($"{file} {flags}").Notes.Lines.Count(line => line.Contains("replaces")));
    }

    [Fact]
    public void AWorkspacesOwnVariablesAreNoSettings()
    {
        string[] own = ["rate=1,2", "interference=5", "weights=1,2", "objective=3", "noise_figure=7", "rate/gap=3"];
        string file = SaveWith([.. own.Select(Saved)]);

        Assert.Equal(Request(SaveWith()), Request(file));
        Assert.Contains(Read(file).Notes.Lines, line => line.Contains("not taken for --rate"));
        Assert.Contains("rate.gap", Assert.Single(Read(file).Notes.Warnings));
    }

    [Fact]
    public void AxesAndTheIndexBaseAreFoundWhereUsersPutThem()
    {
        var turned = Counting("Hd", 4, 3);
        var axes = Variable.Of("direct_axes", "user cell");
        Variable[] inStruct = [turned with { Name = "direct" }, Numbers("index_base", 1), .. Plain[1..]];

        var renamed = Read($"{Save("a.npz", [turned, axes, .. Plain[1..]])} --direct Hd").At(0);
        var nested = Read(Save("b.npz", [axes, .. inStruct.Select(one => one with { Name = $"net/{one.Name}" })])
            + " --serving-cell strongest").At(0);

        Assert.Equal((3, 3), (renamed.Direct[0, 1], nested.Direct[0, 1]));
        Assert.Equal([0, 1], nested.RisCell);
    }

    [Fact]
    public void StatesInTwoColumnsNeedAHeader()
    {
        File.WriteAllText(PathOf("states.csv"), "0.9,92\n");

        Assert.Contains("no header", Refusal($"{SaveWith()} --codebook {PathOf("states.csv")}"));
    }

    [Fact]
    public void StackedFilesMustAgreeInTheirSettings() => Assert.Contains(
        "differ", Refusal($"{SaveWith(Saved("max_streams=1"))} {SaveWith(Saved("max_streams=2"))} --stack drop"));

    [Theory]
    [InlineData("rate_gap_db=3", "--gap-db 1")]
    [InlineData("conjugate=direct", "--conjugate none")]
    public void OneStackedFileSetsNothingForTheOthers(string variable, string flag)
    {
        var with = SaveWith(Saved(variable));
        var without = SaveWith();

        Assert.Contains($"{without} has no", Refusal($"{with} {without} --stack drop"));
        Assert.Equal(2, Read($"{with} {without} --stack drop {flag}").Count);
        Assert.Equal(2, Read($"{with} {SaveWith(Saved(variable))} --stack drop").Count);
    }

    [Fact]
    public void StackedFilesMayRepeatOneRateTable()
    {
        string With(string rates) => SaveWith(Saved("rate_sinr_db=-3,7"), Saved($"rate_rates={rates}"));

        Assert.Equal([1, 2], Request($"{With("1,2")} {With("1,2")} --stack drop").Network.Rate.Table.Rates);
        Assert.Contains("could be", Refusal($"{With("1,2")} {With("1,3")} --stack drop"));
    }

    [Fact]
    public void NoneIgnoresTheSurfacesVariables()
    {
        string file = SaveWith(Saved("solve_codebook=1,-1"), Saved("solve_groups=0,0,1,1,2"), Saved("solve_fixed=0"));

        Assert.Equal(Request(SaveWith()), Request($"{file} --codebook none --groups none --fixed none"));
    }

    [Theory]
    [InlineData("w (dB)", "--objective sum-rate --weights TABLE", "weights: the unit")]
    [InlineData("Demand (Mbit/s)", "--noise-power TABLE", "noise_power: the unit")]
    [InlineData("Noise dBm/Hz", "--noise-power TABLE", "noise_power: the unit")]
    [InlineData("Noise figure (dB)", "--noise-power TABLE", "noise_power: the unit")]
    [InlineData("x (linear)", "--sinr-db TABLE --rates 1,2,3,4", "sinr_db: the unit")]
    [InlineData("x (Mbit/s)", "--sinr-db 1,2,3,4 --rates TABLE", "rates: the unit")]
    [InlineData("Demand (bit/s/Hz)", "--demand TABLE --bandwidth 1e6", "--bandwidth none")]
    [InlineData("Demand (Mbit/s)", "--demand TABLE", "needs the bandwidth")]
    public void AColumnsUnitMustFitItsUse(string header, string flags, string hint)
    {
        File.WriteAllText(PathOf("t.csv"), $"{header}\n1\n2\n3\n4\n");

        Assert.Contains(hint, Refusal($"{SaveWith()} {flags.Replace("TABLE", PathOf("t.csv"))}"));
    }

    [Fact]
    public void ARateTableMayBeASpreadsheets()
    {
        File.WriteAllText(PathOf("mcs.csv"), "CQI;SINR (dB);Rate (bit/s/Hz)\n1;-3;0,5\n2;7;2\n");
        var expected = Request($"{SaveWith()} --sinr-db -3,7 --rates 0.5,2");

        Assert.Equal([-3, 7], expected.Network.Rate.Table.SinrDb);
        Assert.Equal(expected, Request($"{SaveWith()} --rate {PathOf("mcs.csv")}"));
        Assert.Equal(expected, Request($"{SaveWith()} {PathOf("mcs.csv")}"));
    }

    [Fact]
    public void OnlyTheSchedulersGoalsNeedNoDemand()
    {
        string file = Save("a.npz", Plain[..^1]);

        Assert.Empty(Read($"{file} --objective proportional-fair").At(0).Demand);
        Assert.Contains("demand: not found", Refusal($"{file} --objective min-rate"));
    }

    [Fact]
    public void RestartsAreLeftToTheSolverUnlessTheyAreGiven()
    {
        Assert.False(Request(SaveWith()).Options.SingleStart);
        Assert.True(Request($"{SaveWith()} --restarts 0").Options.SingleStart);
    }

    /// <summary>NAME=NUMBERS, or NAME=TEXT with semicolons between its lines.</summary>
    private static Variable Saved(string entry)
    {
        string[] parts = entry.Split('=', 2);
        return Literal.Parse(parts[1]) is { } numbers
            ? Variable.Of(parts[0], numbers)
            : Variable.Of(parts[0], parts[1].Split(';'));
    }

    private static V1.OptimizeRequest Request(string commandLine)
    {
        var (drops, optionsOf) = ReadSolve(commandLine);
        return Wire.Of(drops.At(0), optionsOf(0));
    }
}
