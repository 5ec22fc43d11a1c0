namespace RisGrpc.Server.Tests;

public class WatchTests
{
    [Fact]
    public async Task AWatcherGetsWhatTheCallerGot()
    {
        await using var server = await TestServer.StartAsync();
        var options = new Options
        {
            Method = V1.Method.Ica,
            Domains = { new Domain { Discrete = new() { Levels = 4 } } },
            Label = "<b>drop 7</b>\n",
        };
        using var call = server.Client.OptimizeStream(new() { Network = Small, Options = options });
        var events = await call.ResponseStream.ReadAllAsync().ToListAsync();
        var result = events[^1].Result;

        var news = Assert.Single(await server.ListRunsAsync());

        var expected = new Run
        {
            Id = 1,
            Label = options.Label,
            Method = V1.Method.Ica,
            Domain = "2bit",
            Access = Access.Orthogonal,
            Cells = 3,
            Users = 5,
            Elements = 8,
            State = RunState.Finished,
            Termination = result.Termination,
            StopReason = result.StopReason,
            Objective = Objective.Total,
            ObjectiveValue = result.ObjectiveValue,
            NoRisObjectiveValue = result.NoRisObjectiveValue,
            Loads = { result.Evaluation.Loads },
            Iterations = result.Iterations,
            ElapsedSeconds = result.SolveSeconds,
            StartedUnixSeconds = news.Run.StartedUnixSeconds,
        };
        Assert.Equal(expected, news.Run);
        Assert.Equal(DateTimeOffset.UtcNow.ToUnixTimeSeconds(), news.Run.StartedUnixSeconds, 60.0);
        Assert.Equal(events[..^1].Select(step => step.Iteration), news.Iterations);
    }

    [Fact]
    public async Task AFollowerSeesAnotherCallersSolveFromStartToEnd()
    {
        await using var server = await TestServer.StartAsync();
        using var watch = server.Client.Watch(new() { Follow = true });
        List<int> numbers = [];
        var withoutSurfaces = (await server.EvaluateAsync(Paper)).TotalLoad;
        using (server.Client.OptimizeAsync(new() { Network = Paper, Options = Endless }))
        {
            var progress = watch.ResponseStream.ReadAllAsync().Where(news => news.Iterations.Count > 0);
            await foreach (var news in progress.Take(3))
            {
                Assert.Equal(
                    (RunState.Running, V1.Method.Joint, 7), (news.Run.State, news.Run.Method, news.Run.Loads.Count));
                Assert.Equal(withoutSurfaces, news.Run.NoRisObjectiveValue, 1e-12);
                Assert.Equal(news.Iterations[^1].BestObjectiveValue, news.Run.ObjectiveValue);
                numbers.AddRange(news.Iterations.Select(iteration => iteration.Number));
            }
        }

        Assert.Equal(numbers.Distinct().Order(), numbers);
        var last = await watch.ResponseStream.ReadAllAsync().FirstAsync(news => news.Run.State != RunState.Running);
        Assert.Equal(RunState.Abandoned, last.Run.State);
    }

    [Fact]
    public async Task OnlyTheLatestIsKeptAndAWatcherThatNeverReadsHoldsNothingUp()
    {
        await using var server = await TestServer.StartAsync();
        using var stalled = server.Client.Watch(new() { Follow = true });
        for (var run = 0; run < 150; run++)
        {
            await server.OptimizeAsync(OneLink, new() { Label = new('ж', ServerInfo.MaxLabelLength) });
        }

        using var series = await TestSeries.OpenAsync(server, Small);
        await series.SendAsync(new OptimizeSeriesRequest { Optimize = new() { Options = Endless } });
        await server.UntilIterationAsync(512);
        var result = (await series.AskAsync(new() { Stop = new() })).Result;

        var runs = await server.ListRunsAsync();
        Assert.Equal(Enumerable.Range(52, 100), runs.Select(news => (int)news.Run.Id));
        Assert.Equal(Enumerable.Range(result.Iterations - 511, 512), runs[^1].Iterations.Select(step => step.Number));
    }

    [Fact]
    public async Task TheSixtyFifthWatcherIsRefusedAsBusy()
    {
        await using var server = await TestServer.StartAsync(new() { MonitorPort = 0 });
        await server.OptimizeAsync(OneLink);
        Assert.Single(await server.ListRunsAsync());
        var watchers = Enumerable.Range(0, 64).Select(_ => server.Client.Watch(new() { Follow = true })).ToList();
        await Task.WhenAll(watchers.Select(watcher => watcher.ResponseStream.MoveNext()));

        await Refused(StatusCode.Unavailable, "The server is busy", server.ListRunsAsync());
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        Assert.Equal("retry: 1000\n\n", await browser.GetStringAsync(new Uri(server.Server.MonitorUrl!, "events")));
        watchers.ForEach(watcher => watcher.Dispose());
    }

    [Fact]
    public async Task ARefusedRequestIsNoRun()
    {
        await using var server = await TestServer.StartAsync();
        await Refused(StatusCode.InvalidArgument, "tolerance:", server.OptimizeAsync(Small, new() { Tolerance = -1 }));
        Assert.Empty(await server.ListRunsAsync());
    }
}
