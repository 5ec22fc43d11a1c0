using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using static Grpc.Health.V1.HealthCheckResponse.Types;

namespace RisGrpc.Server.Tests;

public class LoadTests
{
    private const string RetryAfter = "risgrpc-retry-after-ms";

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
    public async Task ACallerThatHasGoneFreesTheCoreWithin100Milliseconds(string how)
    {
        await using var server = await TestServer.StartAsync();
        await server.OptimizeAsync(Paper);

        // A busy machine can delay any one try, but cannot hurry one.
        var fastest = TimeSpan.MaxValue;
        for (var tries = 0; tries < 10 && fastest.TotalMilliseconds >= 100; tries++)
        {
            using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { LingerState = new(true, 0) };
            await socket.ConnectAsync(IPEndPoint.Parse(server.Server.Address));
            var channel = server.Connect(new() { ConnectCallback = (_, _) => new(new NetworkStream(socket)) });
            var request = new OptimizeRequest { Network = Paper, Options = Endless };
            DateTime? deadline = how == "deadline" ? DateTime.UtcNow.AddSeconds(1) : null;
            using var call = new RisService.RisServiceClient(channel).OptimizeAsync(request, deadline: deadline);
            await TestServer.Until(() => server.Queue.Running == 1 || call.ResponseAsync.IsCompleted);
            await Task.Delay(50);

            var gone = deadline ?? DateTime.UtcNow;
            (how switch { "cancellation" => call, "lost connection" => socket, _ => (IDisposable?)null })?.Dispose();
            await TestServer.Until(() => server.Queue.Running == 0);
            fastest = TimeSpan.FromTicks(Math.Min(fastest.Ticks, (DateTime.UtcNow - gone).Ticks));
        }

        Assert.InRange(fastest.TotalMilliseconds, -20, 100);
        Assert.Equal(RunState.Abandoned, (await server.ListRunsAsync())[^1].Run.State);
    }

    [Fact]
    public async Task ACallerThatStopsReadingMissesIterationsButHoldsNoSolver()
    {
        await using var server = await TestServer.StartAsync(new() { MaxConcurrentSolves = 1 });
        using var stalled = server.Client.OptimizeStream(Talkative());
        await stalled.ResponseHeadersAsync;

        Assert.Equal(Termination.Converged, (await server.OptimizeAsync(Small)).Termination);

        var events = await stalled.ResponseStream.ReadAllAsync().ToListAsync();
        var iterations = events[^1].Result.Iterations;
        Assert.InRange(events.Count, 2, iterations);
        Assert.Equal(iterations, events[^2].Iteration.Number);
    }

    [Fact]
    public async Task ACallerThatNeverReadsLosesItsCallAtTheIdleLimit()
    {
        await using var server = await TestServer.StartAsync(new() { MaxIdle = TimeSpan.FromSeconds(1) });
        using var unread = server.Client.OptimizeStream(Talkative());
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

    [Fact]
    public async Task AQuietConnectionIsPinged()
    {
        await using var server = await TestServer.StartAsync(new() { KeepAlive = TimeSpan.FromSeconds(1) });
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPEndPoint.Parse(server.Server.Address));
        const byte Settings = 4, Ping = 6;
        byte[] preface = [.. "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"u8, 0, 0, 0, Settings, 0, 0, 0, 0, 0];
        await socket.GetStream().WriteAsync(preface);
        var quiet = Stopwatch.StartNew();

        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(20));
        var header = new byte[9];
        while (header[3] != Ping)
        {
            await socket.GetStream().ReadExactlyAsync(header, patience.Token);
            await socket.GetStream().ReadExactlyAsync(new byte[header[2]], patience.Token);
        }

        Assert.True(quiet.Elapsed > TimeSpan.FromSeconds(0.9));
    }

    /// <summary>A solve whose iterations fill every buffer on their way.</summary>
    private static OptimizeStreamRequest Talkative() => new()
    {
        Network = RandomNetwork(cells: 32, users: 32, surfaces: 2, elements: 8),
        Options = new() { Tolerance = 0, Restarts = 1000 },
    };
}
