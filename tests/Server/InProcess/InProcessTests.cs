using Google.Protobuf;

namespace RisGrpc.Server.Tests;

public class InProcessTests
{
    [Fact]
    public async Task EveryCallAnswersAsOverASocket()
    {
        await using var remote = await TestServer.StartAsync();
        await using var server = new InProcessServer();
        var client = new RisService.RisServiceClient(server);
        var request = new OptimizeRequest { Network = Paper };
        var expected = (await remote.OptimizeAsync(Paper)).Untimed();

        var drop = await client.GenerateNetworkAsync(new());
        await client.GenerateNetworkAsync(new() { Scenario = new() { Seed = 1 } });
        using var stream = client.OptimizeStream(new() { Network = Paper });
        using var watch = client.Watch(new() { Follow = true });

        Assert.Equal(await remote.Client.GenerateNetworkAsync(new()), drop);
        Assert.Equal(expected, (await stream.ResultAsync()).Untimed());
        Assert.Equal(expected, client.Optimize(request).Result.Untimed());
        Assert.Equal(
            expected, (await client.OptimizeBatchAsync(new() { Requests = { request } })).Answers[0].Result.Untimed());
        Assert.Equal(await remote.EvaluateAsync(Paper), client.Evaluate(new() { Network = Paper }).Evaluation);
        Assert.Equal(await remote.Client.GetServerInfoAsync(new()), await client.GetServerInfoAsync(new()));
        Assert.Equal(1ul, (await watch.ResponseStream.ReadAllAsync().FirstAsync()).Run.Id);
        Assert.Equal(ServerInfo.Version, (await stream.ResponseHeadersAsync).GetValue("risgrpc-version"));
        Assert.Equal(StatusCode.OK, stream.GetStatus().StatusCode);
    }

    [Fact]
    public async Task ASeriesTakesChunksAndStopsAndLeavesTheCallersTensorsAlone()
    {
        await using var server = new InProcessServer();
        using var series = new RisService.RisServiceClient(server).OptimizeSeries();
        var network = Paper;
        var direct = RandomTensor(7, 1, 7, 70);
        OptimizeSeriesRequest[] requests =
        [
            new() { Open = new() { Network = network.WithoutData(), Chunked = true } },
            new() { Chunk = ByteString.CopyFrom([.. network.Direct.Data, .. network.BsToRis.Data]) },
            new() { Chunk = network.RisToUe.Data },
            new() { Update = new() { Direct = direct } },
            new() { Optimize = new() { Options = Endless } },
            new() { Stop = new() },
        ];
        foreach (var request in requests)
        {
            await series.RequestStream.WriteAsync(request);
        }

        await series.RequestStream.CompleteAsync();

        var answers = await series.ResponseStream.ReadAllAsync().ToListAsync();
        Assert.Equal((3, Termination.Stopped), (answers.Count, answers[^1].Result.Termination));
        Assert.Equal((Paper, RandomTensor(7, 1, 7, 70)), (network, direct));
    }

    [Fact]
    public async Task TheSolversDoNotTakeTheSchedulerThatMadeTheServer()
    {
        var oneAtATime = new TaskFactory(new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler);
        await using var server = await oneAtATime.StartNew(() => new InProcessServer());
        var client = new RisService.RisServiceClient(server);

        var solve = oneAtATime.StartNew(() => client.Optimize(new() { Network = OneLink }));

        Assert.Equal(0.5, (await solve.WaitAsync(TimeSpan.FromMinutes(1))).Result.Evaluation.TotalLoad, 1e-4);
    }

    [Fact]
    public async Task ErrorsHaveTheirStatusAndFreeTheMemory()
    {
        await using var server = new InProcessServer(new() { MaxConcurrentSolves = 1, MaxQueuedSolves = 0 });
        var client = new RisService.RisServiceClient(server);
        var endless = new OptimizeRequest { Network = Paper, Options = Endless };
        using var cancel = new CancellationTokenSource();

        await Refused(StatusCode.InvalidArgument, "network:", client.OptimizeAsync(new()).ResponseAsync);
        await Refused(
            StatusCode.DeadlineExceeded,
            "",
            client.OptimizeAsync(endless, deadline: DateTime.UtcNow.AddMilliseconds(20)).ResponseAsync);
        var running = client.OptimizeAsync(endless, cancellationToken: cancel.Token).ResponseAsync;
        await TestServer.Until(() => server.Parts.Queue.Running == 1);
        var busy = await Refused(StatusCode.Unavailable, "", client.OptimizeAsync(endless).ResponseAsync);
        Assert.NotNull(busy.Trailers.Get("risgrpc-retry-after-ms"));
        await cancel.CancelAsync();
        await Refused(StatusCode.Cancelled, "", running);
        Assert.Equal(0, server.Parts.Budget.Used);

        await server.DisposeAsync();
        await Refused(
            StatusCode.Unavailable,
            "The server is shutting down",
            client.OptimizeBatchAsync(new() { Requests = { endless } }).ResponseAsync);
    }
}
