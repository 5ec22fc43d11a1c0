using System.Text.Json.Nodes;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Tests.Networks;

/// <summary>One user whose channel is 4 + φ1 + 2 φ2 + 3i φ3, with an SNR of its squared magnitude.</summary>
public class StateNumberTests : ReadingFixture
{
    [Theory]
    [InlineData("--state-indices 0,1,0 --domain 1bit", 3, 3)]
    [InlineData("--state-indices 1,2,1 --domain 1bit", 3, 3)]
    [InlineData("--state-indices 1,2,1 --domain 1bit --index-base 0", 3, 3)]
    [InlineData("--state-indices 1,2,3 --domain 2bit --index-base 0", 5, 1)]
    [InlineData("--state-indices 1,2,3 --domain 2bit --index-base 1", 5, -1)]
    [InlineData("--state-indices 2,2,1 --codebook 0.5,-1i", 4, -1.5)]
    [InlineData("--state-indices 2,1,0 --surface-sizes 2,1 --domain 1bit,fixed --fixed 1i", 2, 0)]
    [InlineData("--state-indices 2,1,3 --surface-sizes 1,2 --domain 1bit,codebook --codebook 0,0.5,1", 3, 3)]
    public async Task EachNumberStandsForItsState(string flags, double real, double imaginary) =>
        Assert.Equal((real * real) + (imaginary * imaginary), await SnrAsync(flags), 1e-9);

    [Theory]
    [InlineData("--state-indices 0,1,0", "continuous has no numbered states")]
    [InlineData("--state-indices 0,1,2 --domain 1bit", "has the states 0 to 1, but not 2")]
    [InlineData("--state-indices 1,2,3 --domain 2bit", "count from 0 or from 1")]
    [InlineData("--state-indices 0,1,0 --domain 1bit --coefficients 1,1,1", "not both")]
    [InlineData("--coefficients 1,1,1 --domain 1bit", "Name them with --state-indices")]
    public async Task NumbersThatDoNotFitAreRefused(string flags, string hint) =>
        Assert.Contains(hint, (await RunAsync(["evaluate", .. Words(flags)])).Error);

    [Theory]
    [InlineData("npz")]
    [InlineData("mat")]
    public async Task AResultsStatesCountAsItsFormatDoes(string format)
    {
        // The best states are 0, 0 and 3, which align all four terms.
        string result = PathOf($"result.{format}");
        await SucceedAsync(["solve", .. Words($"--domain 2bit --demand 1,2 --axes demand=drop --out {result}")]);

        Assert.Equal(100, await SnrAsync($"--state-indices {result} --domain 2bit --select drop=1"), 1e-9);
        Assert.Equal(100, await SnrAsync($"{result} --domain 2bit --select drop=1 --index-base 1"), 1e-9);
    }

    [Theory]
    [InlineData(true, 1, 2, 1)]
    [InlineData(true, 0, 1, 0)]
    [InlineData(false, 1, 1, 1)]
    [InlineData(false, 1, -1, 0)]
    public async Task CoefficientsThatLookLikeStatesGetAWarning(bool isWarned, params int[] values)
    {
        string file = Save("theta.npz", [Variable.Of("coefficients", NdArray.Of(values, 3))]);

        var run = await RunAsync(["evaluate", .. Words($"--coefficients {file} --quiet")]);

        Assert.Equal(isWarned, run.Error.Contains("--state-indices", StringComparison.Ordinal));
    }

    private string[] Words(string flags) =>
        [Save("a.npz", Plain[5..]), .. $"--direct 4 --cascaded 1,2,3i --axes cascaded=element {flags}".Split(' ')];

    private async Task<double> SnrAsync(string flags) =>
        (double)JsonNode.Parse(await SucceedAsync(["evaluate", "--json", .. Words(flags)]))!["sinr"]![0]!;
}
