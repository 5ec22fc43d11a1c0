using RisGrpc.Server;
using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Hand-worked cases, mostly on one link whose SINR is 1 without surfaces and 9 at best.</summary>
public class LinkAndGoalTests : ServerFixture
{
    [Fact]
    public async Task EachRateCurveGivesItsOwnLoad()
    {
        await using var series = await Client.OpenSeriesAsync(OneLink with { Rate = Rate.Tr36942 });
        Assert.Equal(1 / 0.6, (await series.EvaluateAsync()).TotalLoad, 1e-9);

        (Rate, double)[] cases =
        [
            (Rate.Shannon(gapDb: 10, efficiency: 0.5), 0.5 * Math.Log2(1.1)),
            (Rate.Shannon(maxRate: 0.25), 0.25),
            (Rate.Table([-5, 5], [2, 4]), 2),
            (Rate.Table([-5, 5], [2, 4], interpolate: true), 3),
            (Rate.Shannon(), 1),
        ];
        foreach (var (rate, efficiency) in cases)
        {
            await series.UpdateAsync(new() { Rate = rate });
            Assert.Equal(1 / efficiency, (await series.EvaluateAsync()).TotalLoad, 1e-9);
        }
    }

    [Fact]
    public async Task ANetworkNeedsNoDirectPathAndNoCellsForItsSurfaces()
    {
        var blocked = await Client.OptimizeAsync(OneLink with { Direct = null }, new() { Bound = true });
        var unowned = await Client.OptimizeAsync(Random(1) with { RisCell = [] });

        Assert.Equal(LoadOf(2), blocked.TotalLoad, 1e-4);
        Assert.InRange(blocked.LowerBound!.Value, LoadOf(2) - 1e-4, LoadOf(2));
        Assert.Equal(Proof.GlobalOptimum, blocked.Proof);
        AssertTrueLoads(Random(1), unowned.Coefficients, unowned);
    }

    [Fact]
    public async Task AUsersAntennasLieSideBySide()
    {
        var network = new Network
        {
            Direct = new Complex[,] { { 3, 4, 0, 1 } },
            UserAntennas = 2,
            TxPower = [1],
            NoisePower = [1],
            Demand = [1],
        };

        Assert.Equal([25, 1], (await Client.EvaluateAsync(network)).Sinr, Close);
    }

    [Fact]
    public async Task ARateGoalNeedsNoDemand()
    {
        var result = await Client.OptimizeAsync(
            OneLink with { Demand = [] }, new() { Objective = Objective.SumRate, Weights = [2] });

        Assert.Equal(2 * Math.Log2(10), result.ObjectiveValue, 1e-3);
        Assert.Equal(2, result.NoRisObjectiveValue, 1e-9);
        Assert.Equal(Math.Log2(10), Assert.Single(result.UserRates), 1e-3);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(8000)]
    public async Task TheGradientIsTheSlopeOnEveryPath(int elements)
    {
        const double Step = 1e-3;
        var network = Random(1, elements);
        await using var series = await Client.OpenSeriesAsync(network);
        async Task<double> SlopeAsync(Complex direction)
        {
            Complex[,] ahead = new Complex[3, elements];
            Complex[,] behind = new Complex[3, elements];
            ahead[2, 1] = Step * direction;
            behind[2, 1] = -Step * direction;
            var after = await series.EvaluateAsync(ahead);
            var before = await series.EvaluateAsync(behind);
            return (after.TotalLoad - before.TotalLoad) / (2 * Step);
        }

        var slope = new Complex(await SlopeAsync(1), await SlopeAsync(Complex.ImaginaryOne));

        Evaluation[] answers =
            [await Client.EvaluateWithGradientAsync(network), await series.EvaluateWithGradientAsync()];
        Assert.All(answers, answer => Assert.InRange((answer.Gradient![2, 1] / slope - 1).Magnitude, 0, 1e-3));
    }

    [Fact]
    public async Task AClientRunsOverACallInvoker()
    {
        await using var server = new InProcessServer();
        using var client = new RisClient(server);
        var steps = new List<Iteration>();

        var result = await client.OptimizeAsync(OneLink with { Rate = Rate.Shannon(efficiency: 2) });
        var streamed = await client.OptimizeAsync(Random(1), onIteration: steps.Add);

        Assert.Equal(LoadOf(3) / 2, result.TotalLoad, 1e-4);
        Assert.NotEmpty(steps);
        Assert.Equal(streamed.Iterations, steps.Count);
        await Assert.ThrowsAsync<InvalidInputException>(() => client.OptimizeAsync(OneLink, new() { Weights = [-1] }));
    }
}
