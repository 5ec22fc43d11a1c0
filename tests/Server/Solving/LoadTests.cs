using System.Net;
using System.Net.Sockets;
using static Grpc.Health.V1.HealthCheckResponse.Types;

namespace RisGrpc.Server.Tests;

public class LoadTests
{
    private const string RetryAfter = "risgrpc-retry-after-ms";

    /// <summary>Its iterations are quick and long, and so fill every buffer on their way.</summary>
    private static Network ManyCells => RandomNetwork(cells: 32, users: 32, surfaces: 2, elements: 8);

    [Fact]
    public async Task SixtyFourCallersWaitTheirTurnAndEachGetsItsOwnAnswer()
    {
        await using var server = await TestServer.StartAsync(new() { MaxConcurrentSolves = 2 });
        var networks = Enumerable.Range(0, 64).Select(seed => RandomNetwork(3, 12, 6, 16, 3 * seed)).ToList();
        Task<Result[]> together;
        using (await server.OccupyAsync())
        using (await server.OccupyAsync())
        {
            together = Task.WhenAll(networks.Select(network => server.OptimizeAsync(network)));
            await TestServer.Until(() => server.Queue.Waiting == 64);
        }

        foreach (var (network, result) in networks.Zip(await together))
        {
            Assert.Equal((await server.OptimizeAsync(network)).Untimed(), result.Untimed());
        }
    }

    [Fact]
    public async Task AFullQueueRefusesAsBusyAndACancelledCallerLeavesIt()
    {
        await using var server = await TestServer.StartAsync(new() { MaxConcurrentSolves = 1, MaxQueuedSolves = 1 });
        using var series = await TestSeries.OpenAsync(server, Small);
        using (await server.OccupyAsync())
        {
            using (server.Client.OptimizeAsync(new() { Network = Small }))
            {
                await TestServer.Until(() => server.Queue.Waiting == 1);

                var busy = await Refused(StatusCode.Unavailable, "The server is busy", server.OptimizeAsync(Small));
                Assert.Equal("100", busy.Trailers.GetValue(RetryAfter));
                await series.SendAsync(new OptimizeSeriesRequest { Optimize = new() });
                await series.AssertRefusalAsync(StatusCode.Unavailable, "The server is busy");
            }

            await TestServer.Until(() => server.Queue.Waiting == 0);
        }

        Assert.Equal(Termination.Converged, (await series.OptimizeAsync()).Termination);
    }

    [Fact]
    public async Task UploadsAndOpenSeriesCountAgainstTheBudget()
    {
        await using var server = await TestServer.StartAsync(new() { MemoryBudgetBytes = 96 * Mebibyte });
        static OptimizeSeriesRequest Announce(int elements) => new()
        {
            Open = new()
            {
                Network = new(OneLink)
                {
                    Direct = Tensor([1, 1024]),
                    BsToRis = Tensor([1, 1, elements]),
                    RisToUe = Tensor([1, elements, 1024]),
                },
                Chunked = true,
            },
        };

        using var open = await TestSeries.OpenAsync(server, Paper);
        var held = server.MemoryUsed;
        Assert.True(held > Paper.CalculateSize());
        using (TestSeries first = new(server), second = new(server), third = new(server))
        {
            await first.SendAsync(Announce(2048));
            await TestServer.Until(() => server.MemoryUsed > held + (32 * Mebibyte));

            var busy = await Refused(StatusCode.Unavailable, "The server is busy", second.AskAsync(Announce(2048)));
            var tooLarge = await Refused(StatusCode.ResourceExhausted, "", third.AskAsync(Announce(4096)));
            Assert.NotNull(busy.Trailers.Get(RetryAfter));
            Assert.Null(tooLarge.Trailers.Get(RetryAfter));
            Assert.Contains("--memory-budget-mb", tooLarge.Status.Detail);
        }

        await TestServer.Until(() => server.MemoryUsed == held);
    }

    [Theory]
    [InlineData("cancellation")]
    [InlineData("deadline")]
    [InlineData("lost connection")]
    public async Task ACallerThatHasGoneFreesTheCore(string how)
    {
        await using var server = await TestServer.StartAsync();
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { LingerState = new(true, 0) };
        await socket.ConnectAsync(IPEndPoint.Parse(server.Server.Address));
        var channel = server.Connect(new() { ConnectCallback = (_, _) => new(new NetworkStream(socket)) });
        var request = new OptimizeRequest { Network = Paper, Options = Endless };
        DateTime? deadline = how == "deadline" ? DateTime.UtcNow.AddSeconds(2) : null;
        using var call = new RisService.RisServiceClient(channel).OptimizeAsync(request, deadline: deadline);
        await server.UntilIterationAsync(0);
        if (how == "cancellation")
        {
            call.Dispose();
        }
        else if (how == "lost connection")
        {
            socket.Dispose();
        }

        await TestServer.Until(() => server.Queue.Running == 0);
        Assert.Equal(RunState.Abandoned, Assert.Single(await server.ListRunsAsync()).Run.State);
    }

    [Fact]
    public async Task ACallerThatStopsReadingMissesIterationsButHoldsNoSolver()
    {
        const int MoreThanAllBuffersHold = 8000;
        await using var server = await TestServer.StartAsync(new() { MaxConcurrentSolves = 1 });
        using var stalled = server.Client.OptimizeSeries();
        await stalled.RequestStream.WriteAsync(new() { Open = new() { Network = ManyCells } });
        await stalled.RequestStream.WriteAsync(new() { Optimize = new() { Options = Endless, Progress = true } });
        await server.UntilIterationAsync(MoreThanAllBuffersHold);
        await stalled.RequestStream.WriteAsync(new() { Stop = new() });
        await stalled.RequestStream.CompleteAsync();

        Assert.Equal(Termination.Converged, (await server.OptimizeAsync(Small)).Termination);

        var events = await stalled.ResponseStream.ReadAllAsync().ToListAsync();
        var iterations = events[^1].Result.Iterations;
        Assert.InRange(events.Count, 3, iterations);
        Assert.Equal(iterations, events[^2].Iteration.Number);
    }

    [Fact]
    public async Task ACallerThatNeverReadsLosesItsCallAtTheIdleLimit()
    {
        await using var server = await TestServer.StartAsync(new() { MaxIdle = TimeSpan.FromSeconds(1) });
        using var unread = server.Client.OptimizeStream(new() { Network = ManyCells, Options = Endless });
        await unread.ResponseHeadersAsync;

        await TestServer.Until(() => server.MemoryUsed == 0);

        await Assert.ThrowsAsync<RpcException>(unread.ResultAsync);
    }

    [Fact]
    public async Task HealthAndInfoAnswerWhileEveryCoreIsBusy()
    {
        await using var server = await TestServer.StartAsync();
        var solves =
            await Task.WhenAll(Enumerable.Range(0, Environment.ProcessorCount).Select(_ => server.OccupyAsync()));

        Assert.Equal(ServingStatus.Serving, await server.HealthAsync());
        Assert.Equal(
            Environment.ProcessorCount, (await server.Client.GetServerInfoAsync(new())).Limits.MaxConcurrentSolves);
        Assert.Equal(Environment.ProcessorCount, server.Queue.Running);
        Array.ForEach(solves, solve => solve.Dispose());
    }
}
