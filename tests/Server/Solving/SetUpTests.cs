using System.Runtime.InteropServices;
using Google.Protobuf;

namespace RisGrpc.Server.Tests;

/// <summary>Networks of 16 MB whose set-up follows billions of paths before any solve begins.</summary>
public class SetUpTests
{
    private const int SampleCount = 2048;
    private const int Cells = 2;
    private const int Users = 4096;
    private const int Elements = 256;

    // No solve begins, so the workspaces are only counted.
    private static readonly ServerSettings TwoSolvers =
        new() { MaxConcurrentSolves = 2, MemoryBudgetBytes = long.MaxValue };

    public static TheoryData<string, bool> Calls { get; } = EachCallWithBothSetUps();

    [Theory]
    [MemberData(nameof(Calls))]
    public async Task ACancelledSetUpEndsBeforeOneOfHalfItsSize(string call, bool strongest)
    {
        await using var server = await TestServer.StartAsync(TwoSolvers);
        using var large = await StartAsync(server, call, strongest);
        await TestServer.Until(() => server.Queue.Running == 1);
        using var half = new TestSeries(server);
        var halfOpened = half.AskAsync(new() { Open = new() { Network = SlowToSetUp(Elements / 2, strongest) } });
        await TestServer.Until(() => server.Queue.Running == 2);

        large.Dispose();

        Assert.Equal(0.5, (await server.OptimizeAsync(OneLink)).Evaluation.TotalLoad, 1e-4);
        Assert.False(halfOpened.IsCompleted);
    }

    [Fact]
    public async Task ACancelledTransformOfTapsEndsBeforeOneOfHalfItsSize()
    {
        static Network LongTaps(int taps) => new(OneLink)
        {
            BsToRis = RandomTensor(0, 1, 1, 1, 128),
            RisToUe = RandomTensor(1, 1, taps, 1, 128, 1),
            Subcarriers = 16_384,
        };

        await using var server = await TestServer.StartAsync(TwoSolvers);
        using var large = server.Client.EvaluateAsync(new() { Network = LongTaps(16_384) });
        await TestServer.Until(() => server.Queue.Running == 1);
        using var half = server.Client.EvaluateAsync(new() { Network = LongTaps(8200) });
        await TestServer.Until(() => server.Queue.Running == 2);

        large.Dispose();

        Assert.Equal(0.5, (await server.OptimizeAsync(OneLink)).Evaluation.TotalLoad, 1e-4);
        Assert.False(half.ResponseAsync.IsCompleted);
        half.Dispose();
        await TestServer.Until(() => server.MemoryUsed == 0);
    }

    [Fact]
    public async Task AnUpdateWithoutChannelsWaitsForItsTurn()
    {
        await using var server = await TestServer.StartAsync(new() { MaxConcurrentSolves = 1 });
        using var series = await TestSeries.OpenAsync(server, Small);
        using (await server.OccupyAsync())
        {
            await series.SendAsync(new OptimizeSeriesRequest { Update = new() { StrongestCell = true } });
            await TestServer.Until(() => server.Queue.Waiting == 1);
        }

        Assert.NotNull((await series.AnswerAsync()).Ready);
    }

    private static TheoryData<string, bool> EachCallWithBothSetUps()
    {
        var calls = new TheoryData<string, bool>();
        foreach (var call in new[] { "optimize", "evaluate", "batch", "open", "update", "update of channels" })
        {
            calls.Add(call, false);
            calls.Add(call, true);
        }

        return calls;
    }

    /// <summary>Starts a call, which is cancelled when it is disposed of.</summary>
    private static async Task<IDisposable> StartAsync(TestServer server, string call, bool strongest)
    {
        var network = SlowToSetUp(Elements, strongest);
        switch (call)
        {
            case "optimize":
                return server.Client.OptimizeAsync(new() { Network = network });
            case "evaluate":
                return server.Client.EvaluateAsync(new() { Network = network });
            case "batch":
                return server.Client.OptimizeBatchAsync(
                    new() { Requests = { new OptimizeRequest { Network = network }, new OptimizeRequest() } });
            case "open":
                var opening = new TestSeries(server);
                await opening.SendAsync(new OptimizeSeriesRequest { Open = new() { Network = network } });
                return opening;
            default:
                // Without power, and with given cells, no path needs to be followed until the update.
                var unpowered = SlowToSetUp(Elements, strongest: false);
                unpowered.TxPower[0] = 0;
                unpowered.SkipUnreachable = !strongest;
                unpowered.Demand[0] = 0;
                var series = await TestSeries.OpenAsync(server, unpowered);
                var update = new SeriesUpdate { TxPower = { 1 }, StrongestCell = strongest };
                update.RisToUe = call == "update" ? null : network.RisToUe;
                await series.SendAsync(new OptimizeSeriesRequest { Update = update });
                return series;
        }
    }

    /// <summary>Even elements hear the cells and odd ones reach the users, so every path is 0.</summary>
    private static Network SlowToSetUp(int elements, bool strongest) => new()
    {
        BsToRis = OnesAndZeros([SampleCount, 1, Cells, 1, elements], index => index % 2 == 0),
        RisToUe = OnesAndZeros([1, elements, Users], index => index / Users % 2 == 1),
        ServingCell = { new int[strongest ? 0 : Users] },
        StrongestCell = strongest,
        SkipUnreachable = !strongest,
        TxPower = { 1 },
        NoisePower = { 1 },
        Demand = { strongest ? 0 : 1 },
    };

    private static Tensor OnesAndZeros(int[] shape, Predicate<int> isOne)
    {
        var values = new Vector2[shape.Aggregate((count, length) => count * length)];
        for (var index = 0; index < values.Length; index++)
        {
            values[index] = isOne(index) ? Vector2.UnitX : Vector2.Zero;
        }

        return new Tensor
        {
            Shape = { shape },
            ElementType = ElementType.Complex64,
            Data = ByteString.CopyFrom(MemoryMarshal.AsBytes(values.AsSpan())),
        };
    }
}
