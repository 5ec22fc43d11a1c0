using Grpc.Core;
using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

public class BatchTests : ServerFixture
{
    private const int Count = 200;

    // Quick on any machine, so that batches form.
    private static readonly SolveOptions Quick = new() { Method = Method.NoRis };

    // Without surfaces the channel is 1 and the rate 1 bit/s/Hz, so a drop's load is its demand.
    private static IEnumerable<Network> Drops(int count = Count) =>
        Enumerable.Range(0, count).Select(drop => OneLink with { Demand = [drop + 1] });

    [Fact]
    public async Task QuickDropsShareCallsAndKeepTheirOwnOptionsAndErrors()
    {
        var proxy = await ProxyAsync();
        var drops = Drops().Select((network, drop) => (network, (SolveOptions?)(drop switch
        {
            150 => Quick with { Restarts = int.MaxValue, Method = Method.Joint },
            160 => Quick with { MaxLoad = [-1] },
            170 => null,
            _ => Quick,
        })));

        var outcomes = await Connect(proxy.Address).OptimizeEachAsync(drops, concurrency: 2).ToListAsync();

        Assert.InRange(proxy.Requests.Count, 2, Count / 2);
        Assert.IsType<TooLargeException>(outcomes[150].Error);
        Assert.Equal(["max_load"], Assert.IsType<InvalidInputException>(outcomes[160].Error).Fields);
        Assert.Equal(171 * LoadOf(3), outcomes[170].Result!.TotalLoad, 1e-2);
        AssertSolved(outcomes, except: [150, 160, 170]);
    }

    [Fact]
    public async Task TheFirstReleaseGetsSingleCalls()
    {
        var proxy = await ProxyAsync(firstRelease: true);

        AssertSolved(await Connect(proxy.Address).OptimizeManyAsync(Drops(), Quick, concurrency: 1).ToListAsync());

        Assert.Single(proxy.Requests.OfType<V1.OptimizeBatchRequest>());
    }

    [Fact]
    public async Task AServerWithSmallMessagesGetsSingleCalls()
    {
        var proxy = await ProxyAsync();
        proxy.Before = request => request.CalculateSize() < 2000
            ? Task.CompletedTask
            : throw new RpcException(new(StatusCode.ResourceExhausted, "too large"));

        AssertSolved(await Connect(proxy.Address).OptimizeManyAsync(Drops(), Quick).ToListAsync());
    }

    [Fact]
    public async Task OnlyDropsThatWereTurnedAwayOrCutShortAreSentAgain()
    {
        var proxy = await ProxyAsync();
        int spoiled = 0;
        proxy.AfterBatch = response =>
        {
            if (response.Answers is [var busy, var draining, var stopped, _, ..])
            {
                busy.Refusal = new() { Code = (int)StatusCode.Unavailable, RetryAfterMs = 1 };
                draining.Refusal = new() { Code = (int)StatusCode.Unavailable };
                stopped.Result.Termination = V1.Termination.Stopped;
                stopped.Result.Evaluation.TotalLoad = -1;
                Interlocked.Add(ref spoiled, 3);
            }
        };

        AssertSolved(await Connect(proxy.Address).OptimizeManyAsync(Drops(), Quick).ToListAsync());

        Assert.NotEqual(0, spoiled);
        Assert.Equal(
            Count + spoiled, proxy.Requests.Sum(request => (request as V1.OptimizeBatchRequest)?.Requests.Count ?? 1));
    }

    [Theory]
    [InlineData(V1.Termination.DemandUnreachable)]
    [InlineData(V1.Termination.CapUnreachable)]
    public async Task ADropThatWasCutShortBeforeItWasFeasibleIsSentAgain(V1.Termination termination)
    {
        var proxy = await ProxyAsync();
        proxy.AfterBatch = response =>
        {
            var cut = response.Answers[0].Result;
            cut.Termination = termination;
            cut.StopReason = V1.StopReason.Stopped;
            cut.Evaluation.TotalLoad = -1;
        };

        AssertSolved(await Connect(proxy.Address).OptimizeManyAsync(Drops(), Quick).ToListAsync());

        Assert.NotEmpty(proxy.Requests.OfType<V1.OptimizeBatchRequest>());
    }

    [Fact]
    public async Task ABatchThatStaysRefusedAsBusyFailsEachOfItsDrops()
    {
        var proxy = await ProxyAsync();
        proxy.Before = request => request is V1.OptimizeBatchRequest ? throw Proxy.Busy : Task.CompletedTask;
        var client = Connect(proxy.Address, new() { BusyTimeout = TimeSpan.Zero });

        var outcomes = await client.OptimizeManyAsync(Drops(), Quick).ToListAsync();

        Assert.Equal(
            proxy.Requests.OfType<V1.OptimizeBatchRequest>().Sum(batch => batch.Requests.Count),
            outcomes.Count(outcome => outcome.Error is ServerBusyException));
        AssertSolved(outcomes, except: [.. outcomes.Where(each => each.Error is not null).Select(each => each.Index)]);
    }

    [Fact]
    public async Task ASourceThatThrowsLosesNoEarlierDrop()
    {
        var failing = Drops(Count + 1).Select((network, drop) => drop < Count ? network : throw new IOException());
        var outcomes = new List<Outcome>();

        await Assert.ThrowsAsync<IOException>(async () =>
        {
            await foreach (var outcome in Client.OptimizeManyAsync(failing, Quick))
            {
                outcomes.Add(outcome);
            }
        });

        AssertSolved(outcomes);
    }

    [Fact]
    public async Task AnEndlessSourceIsReadOnlyALittleAhead()
    {
        int read = 0;
        var endless = Drops(int.MaxValue).Select(network =>
        {
            read++;
            return network;
        });

        AssertSolved(await Client.OptimizeManyAsync(endless, Quick, concurrency: 1).Take(Count).ToListAsync());

        Assert.InRange(read, Count, Count + 2 * 256);
    }

    [Fact]
    public async Task ADropThatWaitsForAnEarlierOneLetsGoOfItsNetwork()
    {
        var proxy = await ProxyAsync();
        var allRead = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        proxy.Before = request =>
            request is V1.OptimizeRequest { Network.Demand: [1] } ? allRead.Task : Task.CompletedTask;
        bool secondIsKept = true;
        IEnumerable<Network> Source()
        {
            var read = new List<WeakReference>();
            foreach (var network in Drops())
            {
                read.Add(new(network));
                yield return network;
            }

            GC.Collect();
            secondIsKept = read[1].IsAlive;
            allRead.SetResult();
        }

        AssertSolved(await Connect(proxy.Address).OptimizeManyAsync(Source(), Quick, concurrency: 2).ToListAsync());

        Assert.False(secondIsKept);
    }

    [Fact]
    public async Task ADropAxisGivesEachDropItsOwnChannelsAndSharesTheRest()
    {
        Network[] each = [.. Enumerable.Range(0, 3).Select(seed => Random(seed) with { BsToRis = Random(9).BsToRis })];
        var direct = new ComplexTensor(each.SelectMany(drop => drop.Direct.ToArray()).ToArray(), 3, 2, 5);
        var risToUe = new ComplexTensor(each.SelectMany(drop => drop.RisToUe!.ToArray()).ToArray(), 3, 3, 4, 5);

        var results = await Client.OptimizeManyAsync(Random(9).WithDrops(direct, risToUe: risToUe))
            .Select(outcome => outcome.Result!).ToListAsync();

        Assert.Equal(3, results.Count);
        Assert.All(results, (result, drop) => AssertTrueLoads(each[drop], result.Coefficients, result));
        Assert.Equal(
            ["drop"], Assert.Throws<InvalidInputException>(() => OneLink.WithDrops(direct, each[0].BsToRis)).Fields);
    }

    private static void AssertSolved(List<Outcome> outcomes, params int[] except)
    {
        Assert.Equal(Enumerable.Range(0, Count), outcomes.Select(outcome => outcome.Index));
        Assert.All(
            outcomes.ExceptBy(except, outcome => outcome.Index),
            outcome => Assert.Equal(outcome.Index + 1, outcome.Result!.TotalLoad, 1e-9));
    }
}
