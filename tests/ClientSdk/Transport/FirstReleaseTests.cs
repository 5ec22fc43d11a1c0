using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Release 1.0 ignores what it does not know, so no answer of its to a new feature may get through.</summary>
public class FirstReleaseTests : ServerFixture
{
    [Fact]
    public async Task EachNewFeatureIsRefusedByNameOnEveryPath()
    {
        var old = Connect((await ProxyAsync(firstRelease: true)).Address);
        var steps = new List<Iteration>();
        (string, Network, SolveOptions?)[] cases =
        [
            ("direct", OneLink with { Direct = null }, null),
            ("ris_cell", Random(1) with { RisCell = [] }, null),
            ("user_antennas", OneLink with { UserAntennas = 2 }, null),
            ("rate", OneLink with { Rate = Rate.Shannon(gapDb: 3) }, null),
            ("interference", OneLink with { Interference = Interference.Full }, null),
            ("max_streams", OneLink with { MaxStreams = 1 }, null),
            ("strongest_cell", OneLink with { StrongestCell = true }, null),
            ("skip_unreachable", OneLink with { SkipUnreachable = true }, null),
            ("access", OneLink with { Access = Access.Spatial }, null),
            ("power_allocation", OneLink with { PowerAllocation = PowerAllocation.WaterFilling }, null),
            ("subcarriers", OneLink with { Subcarriers = 4 }, null),
            ("objective", OneLink, new() { Objective = Objective.SumRate }),
            ("weights", OneLink, new() { Weights = [1] }),
            ("reassociate", OneLink, new() { Reassociate = true }),
            ("bound", OneLink, new() { Bound = true }),
            ("bound", Random(1, elements: 8000), new() { Bound = true }),
        ];

        foreach (var (field, network, options) in cases)
        {
            await RefusedAsync(field, () => old.OptimizeAsync(network, options));
            await RefusedAsync(field, () => old.OptimizeAsync(network, options, steps.Add));
            await RefusedAsync(field, async () =>
            {
                await using var series = await old.OpenSeriesAsync(network);
                await series.OptimizeAsync(options, steps.Add);
            });
            var outcome = await old.OptimizeManyAsync([network], options).SingleAsync();
            Assert.IsType<ServerTooOldException>(outcome.Error);
        }

        Assert.Empty(steps);
        await RefusedAsync("demand", () => old.OpenSeriesAsync(OneLink with { Demand = [] }));
        await RefusedAsync("gradient", () => old.EvaluateWithGradientAsync(OneLink));
        await RefusedAsync("precoders", () => old.EvaluateWithPrecodersAsync(OneLink, null, new Complex[1, 1]));
        await RefusedAsync("rician_factor", () => old.GenerateNetworkAsync(new() { Cells = 1, RicianFactor = 2 }));
    }

    [Fact]
    public async Task ASeriesGoesOnAfterANewFeatureWasRefused()
    {
        var old = Connect((await ProxyAsync(firstRelease: true)).Address);
        await using var series = await old.OpenSeriesAsync(OneLink);

        await RefusedAsync("rate", () => series.UpdateAsync(new() { Demand = [2], Rate = Rate.Tr36942 }));
        await RefusedAsync("gradient", () => series.EvaluateWithGradientAsync());

        Assert.Equal(LoadOf(3), (await series.OptimizeAsync()).TotalLoad, 1e-4);
    }

    [Fact]
    public async Task DefaultsThatAreSpelledOutAndOldFaultsPass()
    {
        var old = Connect((await ProxyAsync(firstRelease: true)).Address);
        var network = OneLink with { Rate = Rate.Shannon(), UserAntennas = 1, Interference = Interference.Load };

        var result = await old.OptimizeAsync(network, new() { Restarts = 0, Objective = Objective.Max });
        await old.GenerateNetworkAsync(new() { Cells = 1, RicianFactor = 0, Antennas = 1, UserAntennas = 1 });

        Assert.Equal(LoadOf(3), result.ObjectiveValue, 1e-4);
        await Assert.ThrowsAsync<InvalidInputException>(() => old.OptimizeAsync(OneLink with { Demand = [-1] }));
    }

    [Fact]
    public async Task AFaultBesideANewFeatureIsNotBlamedOnALaterServer()
    {
        var network = OneLink with { Rate = Rate.Tr36942, Demand = [-1] };

        await Assert.ThrowsAsync<InvalidInputException>(() => Client.OptimizeAsync(network));
        await Assert.ThrowsAsync<InvalidInputException>(() => Client.OptimizeAsync(network, null, _ => { }));
        await Assert.ThrowsAsync<InvalidInputException>(() => Client.OpenSeriesAsync(network));
    }

    private static async Task RefusedAsync(string field, Func<Task> call)
    {
        var error = await Assert.ThrowsAsync<ServerTooOldException>(call);
        Assert.Equal([field], error.Fields);
        Assert.Contains("release 1.0", error.Message);
    }
}
