using Google.Protobuf;

namespace RisGrpc.Server.Tests;

public class SeriesTests
{
    private static readonly OptimizeSeriesRequest Stop = new() { Stop = new() };
    private static readonly OptimizeSeriesRequest EndlessSolve =
        new() { Optimize = new() { Options = Endless, Progress = true } };

    private static readonly Dictionary<string, (string Field, SeriesUpdate Update)> BadUpdates = new()
    {
        ["negative demand"] = ("demand", new() { TxPower = { 5 }, Demand = { -1 } }),
        ["cell out of range"] = ("serving_cell", new() { Demand = { 0.1 }, ServingCell = { 0, 1, 2, 3, 0 } }),
        ["user out of range"] = ("users", new() { Users = { 5 }, Direct = RandomTensor(9, 1, 3, 1) }),
        ["user twice"] = ("users", new() { Users = { 1, 1 }, Direct = RandomTensor(9, 1, 3, 2) }),
        ["users without channels"] = ("users", new() { Users = { 1 }, Demand = { 0.1 } }),
        ["other shape"] = ("direct", new() { Users = { 1 }, Direct = RandomTensor(9, 1, 3, 2) }),
        ["other form"] = ("cascaded", new() { Cascaded = RandomTensor(9, 1, 3, 2, 4, 5) }),
        ["too few bytes"] = ("direct", new() { Users = { 1 }, Direct = Tensor([3, 1], 1, 2) }),
        ["good channels, bad power"] = ("tx_power", new() { Direct = RandomTensor(9, 1, 3, 5), TxPower = { -30 } }),
        ["NaN in the second tensor"] = ("ris_to_ue", new()
        {
            Users = { 2 },
            Direct = RandomTensor(9, 1, 3, 1),
            RisToUe = Tensor([2, 4, 1], 1, 1, 1, 1, 1, 1, 1, double.NaN),
        }),
    };

    public static TheoryData<string> BadUpdateNames => [.. BadUpdates.Keys];

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(240)]
    [InlineData(Mebibyte)]
    public async Task ChunksMayBeCutAnywhere(int size)
    {
        await using var server = await TestServer.StartAsync();
        using var series = new TestSeries(server);
        await series.SendAsync(
            new OptimizeSeriesRequest { Open = new() { Network = Small.WithoutData(), Chunked = true } });
        await series.SendChunksAsync(size, Small.Direct, Small.BsToRis, Small.RisToUe);

        Assert.NotNull((await series.AnswerAsync()).Ready);
        Assert.Equal((await server.OptimizeAsync(Small)).Untimed(), await series.OptimizeAsync());
    }

    [Fact]
    public async Task ChunksCarryANetworkThatNoMessageMay()
    {
        await using var server = await TestServer.StartAsync(new() { MaxMessageBytes = Mebibyte });
        var network = Paper;
        await Refused(StatusCode.ResourceExhausted, "request:", server.OptimizeAsync(network));

        using var series = new TestSeries(server);
        await series.SendAsync(
            new OptimizeSeriesRequest { Open = new() { Network = network.WithoutData(), Chunked = true } });
        await series.SendChunksAsync(100_000, network.Direct, network.BsToRis, network.RisToUe);
        Assert.NotNull((await series.AnswerAsync()).Ready);
    }

    [Fact]
    public async Task UpdatesAddUpToTheNetworkSentAfresh()
    {
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, Small);
        await series.SendAsync(
            new() { Optimize = new() },
            new() { Update = new() { Demand = { 0.01, 0.02, 0, 0.01, 0.03 }, TxPower = { 1, 2, 3 } } },
            new() { Update = new() { NoisePower = { 0.3 }, ServingCell = { 2, 2, 1, 0, 0 }, RisCell = { 2, 0 } } },
            new() { Optimize = new() { Options = new() { Method = V1.Method.Ica } } });
        await series.CompleteAsync();

        var fresh = new Network
        {
            Direct = Small.Direct,
            BsToRis = Small.BsToRis,
            RisToUe = Small.RisToUe,
            Demand = { 0.01, 0.02, 0, 0.01, 0.03 },
            TxPower = { 1, 2, 3 },
            NoisePower = { 0.3 },
            ServingCell = { 2, 2, 1, 0, 0 },
            RisCell = { 2, 0 },
        };
        Assert.Equal((await server.OptimizeAsync(Small)).Untimed(), (await series.AnswerAsync()).Result.Untimed());
        Assert.NotNull((await series.AnswerAsync()).Ready);
        Assert.NotNull((await series.AnswerAsync()).Ready);
        Assert.Equal(
            (await server.OptimizeAsync(fresh, new() { Method = V1.Method.Ica })).Untimed(),
            (await series.AnswerAsync()).Result.Untimed());
        Assert.Null(await series.ReceiveAsync());
    }

    [Theory]
    [InlineData(false, false, false)]
    [InlineData(false, false, true)]
    [InlineData(true, true, false)]
    [InlineData(true, false, true)]
    [InlineData(false, true, false)]
    public async Task ChosenUsersGetNewChannelsWithNoDigitLost(bool narrowSeries, bool narrowUpdate, bool chunked)
    {
        static Tensor Typed(Tensor tensor, bool narrow) => narrow ? tensor.AsComplex64() : tensor;
        int[] users = [3, 0];
        var network = new Network(Small)
        {
            Direct = Typed(Small.Direct, narrowSeries),
            RisToUe = Typed(Small.RisToUe, narrowSeries),
        };
        var direct = Typed(RandomTensor(7, 1, 3, 2), narrowUpdate);
        var reflected = Typed(RandomTensor(8, 0.1, 2, 4, 2), narrowUpdate);
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, network);
        await series.OptimizeAsync();

        var update = chunked
            ? new SeriesUpdate { Direct = direct.WithoutData(), RisToUe = reflected.WithoutData(), Chunked = true }
            : new SeriesUpdate { Direct = direct, RisToUe = reflected };
        update.Users.Add(users);
        await series.SendAsync(new OptimizeSeriesRequest { Update = update });
        await series.SendChunksAsync(50, chunked ? [direct, reflected] : []);
        Assert.NotNull((await series.AnswerAsync()).Ready);

        network.Direct = Replaced(network.Direct, users, direct);
        network.RisToUe = Replaced(network.RisToUe, users, reflected);
        var phi = RandomTensor(3, 0.5, 2, 4);
        var loads = (await series.AskAsync(new() { Evaluate = new() { Coefficients = phi } })).Evaluation.Loads;
        Assert.Equal((await server.EvaluateAsync(network, phi)).Loads, loads, (a, b) => Math.Abs(a / b - 1) < 1e-12);
    }

    [Fact]
    public async Task AllUsersGetNewChannels()
    {
        var next = new Network(Small) { Direct = RandomTensor(7, 1, 3, 5), RisToUe = RandomTensor(8, 0.1, 2, 4, 5) };
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, Small);
        await series.OptimizeAsync();
        var held = server.MemoryUsed;

        Assert.NotNull(
            (await series.AskAsync(new() { Update = new() { Direct = next.Direct, RisToUe = next.RisToUe } })).Ready);
        Assert.Equal((await server.OptimizeAsync(next)).Untimed(), await series.OptimizeAsync());
        Assert.Equal(held, server.MemoryUsed);
    }

    [Theory]
    [MemberData(nameof(BadUpdateNames))]
    public async Task ARefusedUpdateChangesNothing(string name)
    {
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, Small);

        await series.SendAsync(new OptimizeSeriesRequest { Update = BadUpdates[name].Update });

        await series.AssertRefusalAsync(StatusCode.InvalidArgument, $"{BadUpdates[name].Field}:");
        Assert.Equal((await server.OptimizeAsync(Small)).Untimed(), await series.OptimizeAsync());
    }

    [Theory]
    [InlineData(6, 6, "direct:")]
    [InlineData(5, 4, "direct: the chunks ended 48 bytes")]
    [InlineData(5, 6, "chunk: goes 10 bytes past")]
    public async Task AChunkedUpdateThatDoesNotAddUpChangesNothing(int announced, int sent, string message)
    {
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, Small);

        var update = new SeriesUpdate { Direct = Tensor([3, announced]), Chunked = true };
        await series.SendAsync(new OptimizeSeriesRequest { Update = update });
        await series.SendChunksAsync(50, RandomTensor(9, 1, 3, sent));
        await series.SendAsync(new OptimizeSeriesRequest { Optimize = new() });

        await series.AssertRefusalAsync(StatusCode.InvalidArgument, message);
        Assert.Equal((await server.OptimizeAsync(Small)).Untimed(), (await series.AnswerAsync()).Result.Untimed());
    }

    [Fact]
    public async Task EachBadRequestGetsOneRefusal()
    {
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, OneLink);

        await series.SendAsync(
            new(),
            new() { Open = new() { Network = OneLink } },
            new() { Optimize = new() { Options = new() { Restarts = int.MaxValue }, Progress = true } },
            new() { Evaluate = new() { Coefficients = Tensor([1, 3], 1, 1, 1) } });

        await series.AssertRefusalAsync(StatusCode.InvalidArgument, "request:");
        await series.AssertRefusalAsync(StatusCode.InvalidArgument, "open:");
        await series.AssertRefusalAsync(StatusCode.ResourceExhausted, "restarts:");
        await series.AssertRefusalAsync(StatusCode.InvalidArgument, "coefficients:");
        Assert.Equal(0.5, (await series.OptimizeAsync()).Evaluation.TotalLoad, 1e-4);
    }

    [Fact]
    public async Task ABadOpeningOrAStrayChunkEndsTheStream()
    {
        await using var server = await TestServer.StartAsync();
        using TestSeries unopened = new(server);
        using TestSeries cutShort = new(server);
        using TestSeries huge = new(server);
        using var open = await TestSeries.OpenAsync(server, Small);

        await Refused(StatusCode.InvalidArgument, "open:", unopened.AskAsync(new() { Optimize = new() }));
        await Refused(StatusCode.InvalidArgument, "chunk:", open.AskAsync(new() { Chunk = ByteString.CopyFrom(1) }));

        var shapeOnly = new Network { Direct = Tensor([int.MaxValue, int.MaxValue]) };
        await Refused(
            StatusCode.ResourceExhausted,
            "direct:",
            huge.AskAsync(new() { Open = new() { Network = shapeOnly, Chunked = true } }));

        await cutShort.SendAsync(
            new OptimizeSeriesRequest { Open = new() { Network = Small.WithoutData(), Chunked = true } });
        await cutShort.SendChunksAsync(100, Small.Direct);
        await cutShort.CompleteAsync();
        await Refused(StatusCode.InvalidArgument, "bs_to_ris:", cutShort.AnswerAsync());
    }

    [Fact]
    public async Task AStopReturnsTheBestPointAndSparesTheNextSolve()
    {
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, Paper);
        await series.SendAsync(EndlessSolve);
        Assert.NotNull((await series.ReceiveAsync())!.Iteration);

        // The stop has to be heard behind a request that waits for the solve.
        await series.SendAsync(new() { Evaluate = new() }, Stop);

        var result = (await series.AnswerAsync()).Result;
        Assert.Equal(Termination.Stopped, result.Termination);
        Assert.Equal(
            (await server.EvaluateAsync(Paper, result.Coefficients)).TotalLoad, result.Evaluation.TotalLoad, 1e-9);
        Assert.True(result.Evaluation.TotalLoad < (await series.AnswerAsync()).Evaluation.TotalLoad);
        await series.SendAsync(Stop);
        Assert.Equal(Termination.Converged, (await series.OptimizeAsync()).Termination);
    }

    [Fact]
    public async Task AStopReachesASolveThatStillWaitsForItsTurn()
    {
        await using var server = await TestServer.StartAsync(new() { MaxConcurrentSolves = 1 });
        using var series = await TestSeries.OpenAsync(server, Paper);
        using (await server.OccupyAsync())
        {
            await series.SendAsync(EndlessSolve, Stop);
            await TestServer.Until(() => server.Queue.Waiting == 1);
        }

        Assert.Equal(Termination.Stopped, (await series.AnswerAsync()).Result.Termination);
    }

    [Fact]
    public async Task ASilentSeriesIsEndedButNotWhileItIsBeingSolved()
    {
        await using var server = await TestServer.StartAsync(new() { MaxIdle = TimeSpan.FromSeconds(1.5) });
        using var series = new TestSeries(server);
        await series.SendAsync(
            new() { Open = new() { Network = Paper } },
            new() { Optimize = new() { Options = new(Endless) { TimeLimitSeconds = 2 } } },
            new() { Evaluate = new() });

        Assert.NotNull((await series.AnswerAsync()).Ready);
        Assert.Equal(Termination.TimeLimit, (await series.AnswerAsync()).Result.Termination);
        Assert.NotNull((await series.AnswerAsync()).Evaluation);
        Assert.NotNull((await series.AskAsync(new() { Evaluate = new() })).Evaluation);
        await Refused(StatusCode.DeadlineExceeded, "The caller was silent", series.AnswerAsync());
    }

    [Fact]
    public async Task ACancelledSeriesFreesItsSolverAndMemory()
    {
        await using var server = await TestServer.StartAsync();
        using (var series = await TestSeries.OpenAsync(server, Paper))
        {
            await series.SendAsync(EndlessSolve, EndlessSolve, new() { Update = new() { Direct = Paper.Direct } });
            await series.ReceiveAsync();
            Assert.True(server.MemoryUsed > Mebibyte);
        }

        await TestServer.Until(() => server.MemoryUsed == 0 && server.Queue.Running == 0);
    }

    private static Tensor Replaced(Tensor whole, int[] users, Tensor part)
    {
        var values = whole.Values();
        var columns = part.Values();
        for (var index = 0; index < columns.Length; index++)
        {
            values[(index / users.Length * whole.Shape[^1]) + users[index % users.Length]] = columns[index];
        }

        return Tensor([.. whole.Shape], values);
    }
}
