using System.Net;
using System.Net.Sockets;
using RisGrpc.Server;
using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Replicas on one port of several loopback addresses, behind a name that the test resolves.</summary>
public class RolloutTests : ServerFixture
{
    private volatile string[] listed = ["127.0.0.1"];

    private int Port => IPEndPoint.Parse(Server.Address).Port;

    [Fact]
    public async Task ACampaignLosesNoDropThoughNoReplicaIsReadyForAWhile()
    {
        // Only a failure can prompt a look at the name in time.
        var client = ByName(interval: TimeSpan.FromSeconds(10));
        var old = await ReplicaAsync("127.0.0.2");
        listed = ["127.0.0.2"];
        var rollout = Task.CompletedTask;
        async Task RollAsync()
        {
            listed = [];
            await old.DisposeAsync();
            await Task.Delay(TimeSpan.FromSeconds(2.5));
            listed = ["127.0.0.1"];
        }

        // Begun by the source, since all drops can be solved before a slow first one gives its outcome.
        var drops = Enumerable.Range(0, 3000).Select(drop =>
        {
            rollout = drop == 100 ? RollAsync() : rollout;
            return OneLink;
        });

        await foreach (var outcome in client.OptimizeManyAsync(drops, concurrency: 2))
        {
            Assert.Null(outcome.Error);
            Assert.Equal(Termination.Converged, outcome.Result!.Termination);
        }

        await rollout;
        Assert.True(await Client.WatchAsync().AnyAsync());
    }

    [Fact]
    public async Task ANewReplicaIsFoundAndOneThatLeavesTheNameFinishesItsSolve()
    {
        var client = ByName(interval: TimeSpan.FromMilliseconds(100));
        await using var series = await client.OpenSeriesAsync(await PaperNetworkAsync());
        var running = series.OptimizeAsync(Endless);
        var added = Connect((await ReplicaAsync("127.0.0.2")).Address);
        listed = ["127.0.0.2"];

        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while (!await added.WatchAsync().AnyAsync())
        {
            await client.OptimizeAsync(OneLink, cancellationToken: patience.Token);
        }

        series.Stop();
        Assert.Equal(Termination.Stopped, (await running).Termination);
    }

    [Fact]
    public async Task ReplicasThatAreGoneForGoodAreWaitedForOnce()
    {
        var client = ByName(interval: TimeSpan.FromSeconds(10), timeout: TimeSpan.Zero);
        await client.OptimizeAsync(OneLink);
        await Server.DisposeAsync();

        var lost = await Assert.ThrowsAsync<ServerUnavailableException>(() => client.OptimizeAsync(OneLink));
        var next = await Assert.ThrowsAsync<ServerUnavailableException>(() => client.WatchAsync().AnyAsync().AsTask());

        Assert.Contains("was lost", lost.Message);
        Assert.Contains("risgrpc serve", next.Message);
    }

    [Fact]
    public async Task ANameThatDoesNotResolveIsAnError()
    {
        listed = [];

        var error = await Assert.ThrowsAsync<ServerUnavailableException>(
            () => ByName(interval: TimeSpan.FromSeconds(10)).OptimizeAsync(OneLink));

        Assert.Contains("ris.test", error.Message);
    }

    [Fact]
    public async Task TimeSpentSolvingDoesNotCountAgainstTheTimeout()
    {
        var proxy = await ProxyAsync();
        proxy.Before = async _ =>
        {
            await Task.Delay(proxy.Requests.Count == 2 ? 500 : 0);
            if (proxy.Requests.Count <= 3)
            {
                throw proxy.Requests.Count == 2 ? Proxy.Lost : Proxy.Busy;
            }
        };
        var client = Connect(proxy.Address, new() { BusyTimeout = TimeSpan.FromMilliseconds(300) });

        Assert.Equal(LoadOf(3), (await client.OptimizeAsync(OneLink)).TotalLoad, 1e-4);
        Assert.Equal(4, proxy.Requests.Count);
    }

    private Task<RisServer> ReplicaAsync(string host) => StartAsync(new() { Host = host }, Port);

    private RisClient ByName(TimeSpan interval, TimeSpan? timeout = null) => Connect(
        $"ris.test:{Port}",
        new()
        {
            BusyTimeout = timeout ?? TimeSpan.FromMinutes(1),
            Names = new(
                (_, _) => listed is [_, ..] hosts
                    ? Task.FromResult(Array.ConvertAll(hosts, IPAddress.Parse))
                    : throw new SocketException((int)SocketError.HostNotFound),
                interval),
        });
}
