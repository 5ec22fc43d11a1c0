using System.Text.Json;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;
using RisGrpc.Formats.Files;
using RisGrpc.Formats.NumPy;

namespace RisGrpc.Cli.Tests.Results;

/// <summary>
/// Users keep files for years. Those in Saved/ are from release 1.0, and each folder in it from a later one. None
/// is ever written again.
/// </summary>
public class SavedFileTests : CliFixture
{
    private const string Marks = "format format_version index_base";

    private const string OfNetwork = "direct bs_to_ris ris_to_ue serving_cell ris_cell tx_power noise_power demand "
        + "bandwidth cell_positions ris_positions user_positions";

    private const string OfResult = "total_load no_ris_total_load loads overloaded_cells sinr user_shares headroom "
        + "marginal_cost termination iterations solve_seconds coefficients state_indices";

    public static TheoryData<string> Formats => ["npz", "mat", "h5"];

    [Theory]
    [MemberData(nameof(Formats))]
    public void SavedFilesOpenWhole(string format)
    {
        AssertWhole("network", format, OfNetwork);
        AssertWhole("result", format, OfResult);
        AssertWhole("1.1/network", format, $"{OfNetwork} direct_axes bs_to_ris_axes ris_to_ue_axes rate_sinr_db "
            + "rate_rates rate_interpolate interference max_streams skip_unreachable");
        AssertWhole("1.1/result", format, $"{OfResult} user_rates tx_power serving_cell unserved_users uncovered_users "
            + "objective objective_value no_ris_objective_value lower_bound gap proof stop_reason stationarity starts");
        AssertWhole("1.2/network", format, $"{OfNetwork} direct_axes bs_to_ris_axes access");
        AssertWhole("1.2/result", format, "total_load no_ris_total_load loads overloaded_cells sinr user_shares "
            + "termination iterations solve_seconds coefficients state_indices user_rates tx_power serving_cell "
            + "unserved_users uncovered_users objective objective_value no_ris_objective_value proof stop_reason "
            + "stationarity starts precoders precoders_axes");
    }

    [Theory]
    [InlineData("", "npz")]
    [InlineData("", "mat")]
    [InlineData("", "h5")]
    [InlineData("1.1/", "npz")]
    [InlineData("1.1/", "mat")]
    [InlineData("1.1/", "h5")]
    [InlineData("1.2/", "npz")]
    [InlineData("1.2/", "mat")]
    [InlineData("1.2/", "h5")]
    [InlineData("1.2/taps/", "npz")]
    public async Task SavedCoefficientsStillGiveTheSavedLoads(string release, string format)
    {
        using var saved = ArrayFile.Open(Saved($"{release}result.{format}"));
        string network = Saved($"{release}network.{format}");

        using var answer = JsonDocument.Parse(
            await SucceedAsync("evaluate", network, "--coefficients", saved.Path, "--json"));

        Assert.Equal(
            saved.Numbers(saved.Find("loads")!).ToArray().Select(load => load.Real),
            answer.RootElement.GetProperty("loads").EnumerateArray().Select(load => load.GetDouble()),
            (before, now) => Math.Abs(now / before - 1) < 1e-9);
    }

    [Fact]
    public async Task ARunOfTheFirstReleaseCanBeResumed()
    {
        File.Copy(Saved("drops.npz"), PathOf("drops.npz"));
        string[] flags = "--method ica --domain 1bit --demand 1e5,-1,3e5 --axes demand=drop --resume --out".Split(' ');

        var run = await RunAsync(["solve", Saved("network.npz"), .. flags, PathOf("drops.npz")]);

        Assert.Contains("2 of 3 drops are finished already", run.Error);
        Assert.Contains("converged: 2", run.Output);
    }

    // The notes of this run were part of its fingerprint. A warning that its release did not have is not.
    [Fact]
    public async Task ARunOfRelease11CanBeResumed()
    {
        File.Copy(Saved("1.1/drops.npz"), PathOf("drops.npz"));
        File.WriteAllText(PathOf("more.csv"), "conjugated\n1\n");
        string flags = "--objective sum-rate --tx-power 1,-1,2,3 --axes tx_power=drop --select drop=0:3 --resume";
        string[] words = ["solve", Saved("1.1/network.npz"), PathOf("more.csv"), "--out", PathOf("drops.npz")];

        var other = await RunAsync([.. words, .. flags.Split(' '), "--seed", "1"]);
        var run = await RunAsync([.. words, .. flags.Split(' ')]);

        Assert.Contains("is from other files or flags", other.Error);
        Assert.Contains("Did you mean conjugate?", run.Error);
        Assert.Contains("2 of 3 drops are finished already", run.Error);
    }

    [Fact]
    public async Task ARunOfRelease12CanBeResumed()
    {
        File.Copy(Saved("1.2/drops.npz"), PathOf("drops.npz"));
        string[] flags = "--objective sum-rate --tx-power 1,-1,2 --axes tx_power=drop --resume --out".Split(' ');

        var run = await RunAsync(["solve", Saved("1.2/network.npz"), .. flags, PathOf("drops.npz")]);

        Assert.Contains("2 of 3 drops are finished already", run.Error);
    }

    [Theory]
    [InlineData("subcarriers", "4", "8")]
    [InlineData("access", "orthogonal", "spatial")]
    [InlineData("power_allocation", "equal", "water-filling")]
    public async Task ARunIsNotResumedWithAnotherLinkSetting(string variable, string first, string second)
    {
        string table = PathOf("settings.csv");
        string flags = "--direct 1,2 --axes direct=tap --tx-power 1 --noise-power 1 --demand 1,2 --axes demand=drop";
        flags += variable == "subcarriers" ? "" : " --subcarriers 2";
        string[] words = ["solve", table, .. flags.Split(' '), "--resume", "--out", PathOf("drops.npz")];
        File.WriteAllText(table, $"year,{variable}\n1,{first}\n");
        await SucceedAsync(words);
        Assert.Contains("2 of 2 drops are finished already", (await RunAsync(words)).Error);
        File.WriteAllText(table, $"year,{variable}\n1,{second}\n");

        Assert.Contains("is from other files or flags", (await RunAsync(words)).Error);
    }

    [Theory]
    [InlineData("--access orthogonal --power-allocation equal", 1)]
    [InlineData("--gap-db 3", 2)]
    [InlineData("--interference full", 2)]
    [InlineData("--access spatial", 3)]
    [InlineData("--gap-db 3 --power-allocation water-filling", 3)]
    public async Task ANetworkHasTheFirstVersionThatKnowsItsSettings(string flags, int version)
    {
        await SucceedAsync(["scenario", "--cells", "1", .. flags.Split(' '), "--out", PathOf("network.npz")]);

        using var file = ArrayFile.Open(PathOf("network.npz"));
        Assert.Equal(version, file.Numbers(file.Find("format_version")!).ToArray()[0]);
    }

    [Theory]
    [InlineData("rate", "2 of 2 drops are finished already")]
    [InlineData("max_streams", "is from other files or flags")]
    public async Task ARunIsResumedWithAnotherNoteButNotWithAnotherSetting(string variable, string answer)
    {
        string table = PathOf("settings.csv");
        string flags = "--direct 1 --tx-power 1 --noise-power 1 --demand 1,2 --axes demand=drop --resume --out";
        string[] words = ["evaluate", table, .. flags.Split(' '), PathOf("drops.npz")];
        File.WriteAllText(table, "year\n1\n");
        await SucceedAsync(words);
        File.WriteAllText(table, $"{variable}\n1\n");

        Assert.Contains(answer, (await RunAsync(words)).Error);
    }

    [Fact]
    public async Task AFileOfALaterVersionIsRefused()
    {
        Variable[] later = [Variable.Of("format", "risgrpc network"), Variable.Of("format_version", NdArray.Of([4]))];
        AtomicFile.Write(PathOf("later.npz"), file => NpzWriter.Write(file, later));

        var run = await RunAsync("inspect", PathOf("later.npz"));

        Assert.Equal(Failures.BadInput, run.ExitCode);
        Assert.Contains("Update risgrpc", run.Error);
    }

    private static string Saved(string name) => Path.Combine(AppContext.BaseDirectory, "Saved", name);

    /// <summary>Every variable is there and agrees with the .npz file, but for the base of indices.</summary>
    private static void AssertWhole(string content, string format, string names)
    {
        static Dictionary<string, string> Contents(string name) =>
            new OutputFile(new Destination("--out", Saved(name))).Load().ToDictionary(
            variable => variable.Name,
            variable => variable.Text?.Invoke()[0] ?? string.Join(' ', variable.Numbers!().ToArray()));

        var found = Contents($"{content}.{format}");
        var inNpz = Contents($"{content}.npz");

        Assert.Equal($"{Marks} {names}".Split(' ').Order(), found.Keys.Order());
        Assert.Equal($"risgrpc {Path.GetFileName(content)}", found["format"]);
        Assert.All(found.Keys.Except(["index_base", "solve_seconds"]), name => Assert.Equal(inNpz[name], found[name]));
    }
}
