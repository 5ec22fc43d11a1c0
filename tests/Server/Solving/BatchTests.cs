using Google.Rpc;

namespace RisGrpc.Server.Tests;

public class BatchTests
{
    [Fact]
    public async Task EachRequestGetsWhatASingleCallGets()
    {
        await using var server = await TestServer.StartAsync();
        var requests = Enumerable.Range(0, 40).Select(seed => new OptimizeRequest
        {
            Network = RandomNetwork(1 + (seed % 3), 4, 3, 2 + (seed % 5), 3 * seed),
            Options = seed % 4 == 0 ? null : new() { Method = (V1.Method)(seed % 4), Sensitivity = true },
        }).ToList();
        requests[0].Network = null;
        requests[7].Network.Direct = Tensor([2, 4], [.. Enumerable.Repeat<Complex>(double.NaN, 8)]);
        requests[9].Options.Restarts = int.MaxValue;
        requests[10].Options.Method = (V1.Method)99;
        requests[39].Network.TxPower[0] = requests[39].Network.NoisePower[0] = -1;

        var answers = await SolveAsync(server, requests);

        Assert.Equal((40, 5), (answers.Count, answers.Count(answer => answer.Refusal is not null)));
        foreach (var (request, answer) in requests.Zip(answers))
        {
            var single = server.OptimizeAsync(request.Network, request.Options);
            if (answer.Refusal is not { } refusal)
            {
                Assert.Equal((await single).Untimed(), answer.Result.Untimed());
                continue;
            }

            var error = await Refused((StatusCode)refusal.Code, refusal.Message, single);
            var violations = error.GetRpcStatus()!.GetDetail<BadRequest>().FieldViolations;
            Assert.Equal(
                violations.Select(one => (one.Field, one.Description)),
                refusal.Violations.Select(one => (one.Field, one.Description)));
        }
    }

    [Fact]
    public async Task ABatchMayBeEmptyButNotPastTheLimit()
    {
        await using var server = await TestServer.StartAsync();
        var limit = (await server.Client.GetServerInfoAsync(new())).Limits.MaxBatchSize;

        Assert.Empty(await SolveAsync(server, []));
        Assert.All(
            await SolveAsync(server, Copies(OneLink, limit)),
            answer => Assert.Equal(0.5, answer.Result.Evaluation.TotalLoad, 1e-4));
        await Refused(StatusCode.ResourceExhausted, "requests:", SolveAsync(server, Copies(OneLink, limit + 1)));
    }

    [Fact]
    public async Task ABatchUsesEveryThreadYetLetsOthersInAndEndsWhenCancelled()
    {
        await using var server = await TestServer.StartAsync(new() { MaxConcurrentSolves = 2 });
        using (var batch = server.Client.OptimizeBatchAsync(Slow()))
        {
            await TestServer.Until(() => server.Queue.Running == 2);

            Assert.Equal(Termination.Converged, (await server.OptimizeAsync(Small)).Termination);
            Assert.False(batch.ResponseAsync.IsCompleted);
        }

        await TestServer.Until(() => server.MemoryUsed == 0);
        var run = Assert.Single(await server.ListRunsAsync(), news => news.Run.BatchSize > 0).Run;
        Assert.Equal(RunState.Abandoned, run.State);
        Assert.InRange(run.BatchDone, 1, run.BatchSize - 1);
    }

    [Fact]
    public async Task ABatchTakesOnlyTheWorkspacesThatFitTheBudget()
    {
        long forOne;
        await using (var roomy = await TestServer.StartAsync())
        {
            using var series = await TestSeries.OpenAsync(roomy, Small);
            forOne = roomy.MemoryUsed;
        }

        await using var server =
            await TestServer.StartAsync(new() { MaxConcurrentSolves = 4, MemoryBudgetBytes = forOne * 3 / 2 });
        var large = new OptimizeRequest { Network = RandomNetwork(1, 1, 1, 2000) };
        var answers = await SolveAsync(server, [.. Copies(Small, 20), large]);

        Assert.All(answers[..^1], answer => Assert.NotNull(answer.Result));
        Assert.Contains("--memory-budget-mb", answers[^1].Refusal.Message);
        using var holder = await TestSeries.OpenAsync(server, Small);
        await Refused(StatusCode.Unavailable, "The server is busy", SolveAsync(server, Copies(Small, 2)));
    }

    [Fact]
    public async Task AShutdownReturnsWhatWasSolvedAndRefusesTheRest()
    {
        await using var server = await TestServer.StartAsync(new() { MaxConcurrentSolves = 2 });
        using var batch = server.Client.OptimizeBatchAsync(Slow());
        await TestServer.Until(() => server.Queue.Running == 2);

        var stopping = server.Server.DisposeAsync();
        var answers = (await batch).Answers;
        await stopping;

        var refused = answers.SkipWhile(answer => answer.Result is not null).ToList();
        Assert.InRange(refused.Count, 1, answers.Count - 1);
        Assert.All(refused, answer => Assert.Equal((14, 0), (answer.Refusal.Code, answer.Refusal.RetryAfterMs)));
    }

    [Fact]
    public async Task ABatchIsOneRunAndOneSpanButABatchOfOneIsAPlainSolve()
    {
        using var spans = new SpanRecorder();
        await using var server = await TestServer.StartAsync();

        var answers = await SolveAsync(server, [new(), .. Copies(Small, 200)]);
        await SolveAsync(server, Copies(Small, 1));
        await SolveAsync(server, Copies(Small, 3, new() { Tolerance = -1 }));

        var runs = await server.ListRunsAsync();
        Assert.Equal(
            [(201, 201, RunState.Finished, 0), (0, 0, RunState.Finished, answers[1].Result.Iterations)],
            runs.Select(news => (news.Run.BatchSize, news.Run.BatchDone, news.Run.State, news.Iterations.Count)));
        Assert.Equal(answers[1].Result.Evaluation.Loads, runs[0].Run.Loads);
        Assert.Equal(
            [("risgrpc.batch", 200), ("risgrpc.solve", null), ("risgrpc.batch", 0)],
            spans.Ended.Select(span => (span.DisplayName, (int?)span.GetTagItem("risgrpc.solved"))));
    }

    private static IEnumerable<OptimizeRequest> Copies(Network network, int count, Options? options = null) =>
        Enumerable.Repeat(new OptimizeRequest { Network = network, Options = options }, count);

    /// <summary>Lasts far longer than any test, in pieces of 20 ms.</summary>
    private static OptimizeBatchRequest Slow() =>
        new() { Requests = { Copies(Small, 4096, new(Endless) { TimeLimitSeconds = 0.02 }) } };

    private static async Task<List<BatchAnswer>> SolveAsync(TestServer server, IEnumerable<OptimizeRequest> requests) =>
        [.. (await server.Client.OptimizeBatchAsync(new() { Requests = { requests } })).Answers];
}
