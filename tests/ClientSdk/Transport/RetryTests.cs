using System.Net;
using System.Net.Sockets;
using RisGrpc.Server;
using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

public class RetryTests : ServerFixture
{
    protected override ServerSettings Settings => new() { MaxConcurrentSolves = 1, MaxQueuedSolves = 0 };

    [Fact]
    public async Task ABusyServerIsWaitedForUntilThePatienceEnds()
    {
        // Larger than the 1 MiB past which gRPC's own retries give up.
        var network = Random(1, elements: 4000);
        var impatient = Connect(Server.Address, new() { BusyTimeout = TimeSpan.FromMilliseconds(200) });
        await using var series = await Client.OpenSeriesAsync(OneLink);
        await using var hog = await Client.OpenSeriesAsync(await PaperNetworkAsync());
        var hogging = hog.OptimizeAsync(Endless);
        await SeenAsync(Client, run => run.State == RunState.Running);

        var single = Client.OptimizeAsync(network, new() { MaxIterations = 2 });
        var inSeries = series.OptimizeAsync();
        await Assert.ThrowsAsync<ServerBusyException>(() => impatient.OptimizeAsync(OneLink));
        Assert.False(single.IsCompleted || inSeries.IsCompleted);
        hog.Stop();

        AssertTrueLoads(network, (await single).Coefficients, await single);
        Assert.Equal(LoadOf(3), (await inSeries).TotalLoad, 1e-4);
        Assert.Equal(Termination.Stopped, (await hogging).Termination);
    }

    [Fact]
    public async Task CallsGoRoundTheReplicasThatAreUp()
    {
        var other = await StartAsync(new());
        var client = Connect($"{DeadAddress()}, {Server.Address}, {other.Address}");

        // The replicas join as their connections come up.
        var first = Client;
        var second = Connect(other.Address);
        for (int call = 0; !(await first.WatchAsync().AnyAsync() && await second.WatchAsync().AnyAsync()); call++)
        {
            Assert.True(call < 1000, "one replica got every call");
            await client.OptimizeAsync(OneLink);
        }

        for (int call = 0; call < 40; call++)
        {
            await client.OptimizeAsync(OneLink, new() { Label = "shared" });
        }

        Assert.InRange(await first.WatchAsync().CountAsync(run => run.Label == "shared"), 8, 32);
    }

    [Theory]
    [InlineData(2000)]
    [InlineData(8000)]
    public async Task ASolveWhoseReplicaIsLostGoesOnAtAnother(int elements)
    {
        RisServer[] servers = [Server, await StartAsync(new())];
        Relay[] relays = [.. servers.Select(server => Own(new Relay(server.Address)))];
        var client = Connect($"{relays[0].Address},{relays[1].Address}");
        var steps = new List<int>();
        var lastOfLost = 0;

        await foreach (var step in client.OptimizeStream(Random(1, elements), Endless))
        {
            steps.Add(step.Number);
            if (steps.Count == 3)
            {
                int lost = relays[0].BytesUp > relays[1].BytesUp ? 0 : 1;
                relays[lost].Cut();
                var run = await SeenAsync(Connect(servers[lost].Address), run => run.State == RunState.Abandoned);
                lastOfLost = run.Iterations;
            }
            else if (steps.Count > 3 && step.Number > lastOfLost)
            {
                break;
            }
        }

        Assert.InRange(lastOfLost, 3, steps[^1] - 1);
        Assert.Equal(steps.Distinct().Order(), steps);
    }

    [Fact]
    public async Task AReplicaThatAcceptsConnectionsButDropsThemLosesNoCall()
    {
        var dropping = Own(new Relay(Server.Address));
        dropping.Cut();
        var client = Connect($"{dropping.Address},{Server.Address}");

        for (int call = 0; call < 300; call++)
        {
            Assert.Equal(1, (await client.EvaluateAsync(OneLink)).TotalLoad, 1e-10);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task NoServerGetsAMessageThatSaysHowToStartOne(int replicas)
    {
        string[] addresses = [.. Enumerable.Range(0, replicas).Select(_ => DeadAddress())];

        var error = await Assert.ThrowsAsync<ServerUnavailableException>(
            () => Connect(string.Join(',', addresses)).OptimizeAsync(OneLink));

        Assert.Contains(addresses[0], error.Message);
        Assert.Contains("risgrpc serve", error.Message);
    }

    // Bound but not listening: it refuses connections, and nothing else can take it.
    private string DeadAddress()
    {
        var socket = Own(new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp));
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return socket.LocalEndPoint!.ToString()!;
    }
}
