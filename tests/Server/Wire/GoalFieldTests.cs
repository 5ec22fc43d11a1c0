namespace RisGrpc.Server.Tests;

/// <summary>The objectives, the bound and the starts over the wire, as callers and watchers see them.</summary>
public class GoalFieldTests
{
    // At its best, the one link has an SNR of 7 and the rate 3; without the surface, an SNR of 1/7.
    [Theory]
    [InlineData(Objective.Total, 0.5, 7.786340)]
    [InlineData(Objective.SumRate, 6, 0.385290)]
    [InlineData(Objective.ProportionalFair, 2.197225, -3.293812)]
    [InlineData(Objective.MinRate, 2, 0.128430)]
    [InlineData(Objective.Energy, 0.261204, null)]
    public async Task AnObjectiveHasItsOwnValueInResultsIterationsAndRuns(
        Objective objective, double best, double? withoutSurfaces)
    {
        await using var server = await TestServer.StartAsync();
        var options = new Options { Objective = objective };
        options.Weights.Add(objective is Objective.SumRate or Objective.ProportionalFair ? [2] : []);

        var result = await server.OptimizeAsync(OneLink, options);
        var news = Assert.Single(await server.ListRunsAsync());

        Assert.Equal(best, result.ObjectiveValue, 1e-3);
        Assert.True(withoutSurfaces is null || Math.Abs(withoutSurfaces.Value - result.NoRisObjectiveValue) < 1e-5);
        Assert.Equal((objective, objective), (result.Objective, news.Run.Objective));
        Assert.Equal(
            (result.ObjectiveValue, result.NoRisObjectiveValue, result.StopReason),
            (news.Run.ObjectiveValue, news.Run.NoRisObjectiveValue, news.Run.StopReason));

        // One link may be solved without any iteration.
        using var stream = server.Client.OptimizeStream(new() { Network = Small, Options = options });
        var events = await stream.ResponseStream.ReadAllAsync().ToListAsync();
        Assert.Equal(1, events[^2].Iteration.BestObjectiveValue / events[^1].Result.ObjectiveValue, 1e-3);
    }

    [Fact]
    public async Task AWatcherSeesTheStagesTheStartsAndTheBound()
    {
        await using var server = await TestServer.StartAsync();
        var twoBits = new Domain { Discrete = new() { Levels = 4 } };

        var result = await server.OptimizeAsync(
            RandomNetwork(3, 6, 3, 8), new() { Domains = { twoBits }, Restarts = 1, Bound = true });
        var news = Assert.Single(await server.ListRunsAsync());

        Assert.Superset(
            new HashSet<Stage> { Stage.Relaxed, Stage.Discrete, Stage.Bound },
            news.Iterations.Select(step => step.Stage).ToHashSet());
        Assert.Equal((2, 1), (result.Starts, news.Iterations.Max(step => step.Start)));
        Assert.InRange(result.LowerBound, 0.5 * result.Evaluation.TotalLoad, result.Evaluation.TotalLoad);
        Assert.Equal(1 - (result.LowerBound / result.Evaluation.TotalLoad), result.Gap, 1e-12);
        Assert.Equal(result.LowerBound, news.Run.LowerBound);
        Assert.InRange(news.Iterations[^1].LowerBound, 0, result.LowerBound);
    }

    [Fact]
    public async Task ReassociationMovesAUserToTheCellThatItHears()
    {
        await using var server = await TestServer.StartAsync();
        var network = new Network(OneLink)
        {
            Direct = Tensor([2, 1], 1, 10),
            BsToRis = Tensor([2, 1, 2], 0.1, 0.1, 0.1, 0.1),
            ServingCell = { 0 },
        };

        var result = await server.OptimizeAsync(network, new() { Reassociate = true, SingleStart = true });

        Assert.Equal([1], result.Evaluation.ServingCell);
        Assert.Equal(1.5 / Math.Log2(1 + (10.3 * 10.3 / 7)), result.Evaluation.TotalLoad, 1e-4);
    }
}
