using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

public class SolveTests : ServerFixture
{
    [Fact]
    public async Task AHandWorkedLinkIsSolved()
    {
        var result = await Client.OptimizeAsync(OneLink, new() { Tolerance = 1e-12 });

        Assert.Equal(Termination.Converged, result.Termination);
        Assert.Equal(1 / Math.Log2(10), result.TotalLoad, 1e-8);
        Assert.Equal(1, result.NoRisTotalLoad, 1e-10);
        Assert.Equal(0, (result.Coefficients[0, 0] + Complex.ImaginaryOne).Magnitude, 1e-3);
        Assert.Equal(0, (result.Coefficients[0, 1] + 1).Magnitude, 1e-3);
        Assert.Equal((null, null, null), (result.StateIndices, result.Headroom, result.MarginalCost));
        Assert.StartsWith("total load 0.301 (no RIS 1), 0 cells overloaded; Converged", result.ToString());
    }

    [Fact]
    public async Task EveryMethodReachesTheServerAndGivesTrueLoads()
    {
        var network = Random(1);
        foreach (var method in Enum.GetValues<Method>())
        {
            var options = new SolveOptions { Method = method, Domains = [Domain.Discrete(2)], Label = $"{method}" };
            var result = await Client.OptimizeAsync(network, options);

            AssertTrueLoads(network, result.Coefficients, result);
            var run = await SeenAsync(Client, run => run.Label == $"{method}" && run.State == RunState.Finished);
            Assert.Equal((method, "1bit", 2, 5, 12), (run.Method, run.Domain, run.Cells, run.Users, run.Elements));
            Assert.Equal(result.Termination, run.Termination);
        }
    }

    [Fact]
    public void EnumsFollowTheContract()
    {
        AssertFollows<Method, V1.Method>(offset: 1);
        AssertFollows<Objective, V1.Objective>(offset: 1);
        AssertFollows<Termination, V1.Termination>(offset: 0);
        AssertFollows<RunState, V1.RunState>(offset: 0);

        static void AssertFollows<TOurs, TWire>(int offset)
            where TOurs : struct, Enum
            where TWire : struct, Enum => Assert.Equal(
            Enum.GetValues<TWire>().Skip(1).Select(value => ($"{value}", (int)(object)value)),
            Enum.GetValues<TOurs>().Select(value => ($"{value}", (int)(object)value + offset)));
    }

    [Fact]
    public async Task EvaluateGivesTrueLoadsAndDefaultsToNoSurfaces()
    {
        var network = Random(2);
        var coefficients = new Complex[3, 4];
        AssertTrueLoads(network, coefficients, await Client.EvaluateAsync(network));

        coefficients[0, 3] = new(0.6, 0.8);
        coefficients[2, 1] = -0.5;
        AssertTrueLoads(network, coefficients, await Client.EvaluateAsync(network, coefficients));
    }

    [Fact]
    public async Task AStreamGivesIterationsAndThenTheSameResult()
    {
        var options = new SolveOptions { Method = Method.Ica };
        var stream = Client.OptimizeStream(Random(3), options);
        Assert.Throws<InvalidOperationException>(() => stream.Result);

        var iterations = await stream.ToListAsync();

        Assert.Equal(Enumerable.Range(1, stream.Result.Iterations), iterations.Select(step => step.Number));
        Assert.All(iterations, step => Assert.Equal(step.Loads.Sum(), step.TotalLoad, 1e-12));
        Assert.Equal((await Client.OptimizeAsync(Random(3), options)).Coefficients, stream.Result.Coefficients);
    }

    [Fact]
    public async Task LimitsGiveTheBestPointSoFar()
    {
        var network = await PaperNetworkAsync();

        var counted = await Client.OptimizeAsync(network, new() { MaxIterations = 2 });
        var timed = await Client.OptimizeAsync(network, Endless with { TimeLimit = TimeSpan.FromMilliseconds(50) });

        Assert.Equal(Termination.IterationLimit, counted.Termination);
        Assert.Equal(Termination.TimeLimit, timed.Termination);
        Assert.True(timed.SolveSeconds >= 0.05);
    }

    [Fact]
    public async Task TheSeedAndTheStartAreUsed()
    {
        async Task<Complex[,]> DrawAsync(ulong seed) =>
            (await Client.OptimizeAsync(Random(4), new() { Method = Method.Random, Seed = seed })).Coefficients;
        Assert.Equal(await DrawAsync(1), await DrawAsync(1));
        Assert.NotEqual(await DrawAsync(1), await DrawAsync(2));

        var best = await Client.OptimizeAsync(Random(4), new() { Tolerance = 1e-10 });
        var again = await Client.OptimizeAsync(Random(4), new() { Initial = best.Coefficients, MaxIterations = 1 });
        Assert.Equal(best.TotalLoad, again.TotalLoad, 1e-7);
    }

    [Fact]
    public async Task CancellingEndsTheServersWork()
    {
        using var cancel = new CancellationTokenSource();
        var solving = Client.OptimizeAsync(await PaperNetworkAsync(), Endless, cancellationToken: cancel.Token);
        await SeenAsync(Client, run => run.State == RunState.Running);

        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => solving);
        Assert.Null((await SeenAsync(Client, run => run.State == RunState.Abandoned)).Termination);
    }

    [Fact]
    public async Task LeavingAStreamEndsTheServersWork()
    {
        var first = await Client.OptimizeStream(await PaperNetworkAsync(), Endless).FirstAsync();

        Assert.Equal(7, first.Loads.Length);
        await SeenAsync(Client, run => run.State == RunState.Abandoned);
    }

    [Fact]
    public async Task BadInputNamesItsFields()
    {
        var bad = Random(5) with { TxPower = [-30], ServingCell = [0, 0, 0, 0, 2] };

        var error = await Assert.ThrowsAsync<InvalidInputException>(() => Client.OptimizeAsync(bad));
        var streamed = await Assert.ThrowsAsync<InvalidInputException>(
            async () => await Client.OptimizeStream(bad).ToListAsync());

        Assert.Equal(["serving_cell", "tx_power"], error.Fields.Order());
        Assert.Equal(error.Message, streamed.Message);
    }

    [Fact]
    public async Task ARequestPastAPublishedLimitIsTooLarge()
    {
        var limits = (await Client.GetServerInfoAsync()).Limits;

        var error = await Assert.ThrowsAsync<TooLargeException>(
            () => Client.OptimizeAsync(OneLink, new() { Restarts = limits.MaxRestarts + 1 }));

        Assert.Equal(["restarts"], error.Fields);
    }

    [Fact]
    public async Task EveryScenarioParameterReachesTheServer()
    {
        var scenario = new Scenario
        {
            Seed = 3,
            Cells = 3,
            UsersPerCell = 2,
            SurfacesPerCell = 4,
            ElementsPerSurface = 5,
            RisDistance = 100,
            Bandwidth = 1e6,
            TxPower = 2,
            NoiseDensityDbm = -170,
            Demand = 1e4,
        };
        var drawn = await Client.GenerateNetworkAsync(scenario);
        var network = drawn.Network;

        Assert.Equal([3, 12, 5], network.BsToRis!.Shape);
        Assert.Equal((3, 12, 6), (drawn.CellPositions.Length, drawn.RisPositions.Length, drawn.UserPositions.Length));
        Assert.Equal(100, double.Hypot(drawn.RisPositions[0].X, drawn.RisPositions[0].Y), 1e-9);
        Assert.Equal((1e6, 2, 1e4), (network.Bandwidth, network.TxPower[0], network.Demand[0]));
        Assert.Equal(1e-14, network.NoisePower[0], 1e-24);
        foreach (var changed in new[]
        {
            scenario with { Seed = 4 }, scenario with { CellRadius = 400 }, scenario with { MinDistance = 200 },
            scenario with { DirectExponent = 3 }, scenario with { BsToRisExponent = 2 },
            scenario with { RisToUeExponent = 2 }, scenario with { CarrierFrequency = 3e9 },
        })
        {
            Assert.NotEqual(Channels(network), Channels((await Client.GenerateNetworkAsync(changed)).Network));
        }

        static Complex[] Channels(Network of) =>
            [.. of.Direct.ToArray(), .. of.BsToRis!.ToArray(), .. of.RisToUe!.ToArray()];
    }
}
