using Google.Protobuf;
using Google.Protobuf.Reflection;
using static Grpc.Health.V1.HealthCheckResponse.Types;
using static Grpc.Reflection.V1.ServerReflection;

namespace RisGrpc.Server.Tests;

public class CallTests
{
    [Theory]
    [InlineData("factored")]
    [InlineData("complex64")]
    [InlineData("cascaded")]
    public async Task OptimizeAlignsOneLink(string form)
    {
        await using var server = await TestServer.StartAsync();
        var network = form switch
        {
            "complex64" =>
                new(OneLink) { Direct = OneLink.Direct.AsComplex64(), RisToUe = OneLink.RisToUe.AsComplex64() },
            "cascaded" => new(OneLink)
            {
                BsToRis = null,
                RisToUe = null,
                Cascaded = Tensor([1, 1, 2, 1], new Complex(0, 2), -4),
            },
            _ => OneLink,
        };

        var result = await server.OptimizeAsync(network);

        Assert.Equal([1, 2], result.Coefficients.Shape);
        Assert.Equal([-Complex.ImaginaryOne, -1], result.Coefficients.Values(), (a, b) => (a - b).Magnitude < 0.02);
        Assert.Equal(0.5, Assert.Single(result.Evaluation.Loads), 1e-4);
        Assert.Equal(Termination.Converged, result.Termination);
        Assert.Empty(result.StateIndices);
        Assert.False(result.Evaluation.HasHeadroom);
    }

    [Fact]
    public async Task EvaluateGivesEveryFieldOfOneLink()
    {
        await using var server = await TestServer.StartAsync();
        var network = new Network(OneLink) { Bandwidth = 0.25 };

        var aligned = Tensor([1, 2], -Complex.ImaginaryOne, -1);
        var response =
            await server.Client.EvaluateAsync(new() { Network = network, Coefficients = aligned, Sensitivity = true });

        var evaluation = response.Evaluation;
        double[] actual =
        [
            .. evaluation.Loads, evaluation.TotalLoad, .. evaluation.Sinr, .. evaluation.UserShares,
            evaluation.NoRisTotalLoad, evaluation.Headroom, .. evaluation.MarginalCost,
        ];
        Assert.Equal([2, 2, 7, 2, 6 / Math.Log2(8 / 7.0), 0.5, 2 / 1.5], actual, (a, b) => Math.Abs(a - b) < 1e-8);
        Assert.Equal([0], evaluation.OverloadedCells);
    }

    [Fact]
    public async Task EachDomainReachesTheSolver()
    {
        await using var server = await TestServer.StartAsync();
        Task<Result> Solve(Domain domain) => server.OptimizeAsync(OneLink, new() { Domains = { domain } });

        Assert.Equal([3, 2], (await Solve(new() { Discrete = new() { Levels = 4 } })).StateIndices);
        Assert.Equal(
            [0, 2], (await Solve(new() { Codebook = Tensor([3], -Complex.ImaginaryOne, 0.1, -1) })).StateIndices);
        Assert.Equal([0.5, 0.25], (await Solve(new() { Fixed = Tensor([2], 0.5, 0.25) })).Coefficients.Values());
        Assert.Single((await Solve(new() { Groups = { 0, 0 } })).Coefficients.Values().Distinct());
        await Solve(new() { Ideal = new() });
        await Solve(new() { Discrete = new() { Levels = 3 } });
        await server.OptimizeAsync(Small, new() { Domains = { new Domain { Ideal = new() }, new Domain() } });

        Assert.Equal(
            ["2bit", "codebook", "fixed", "continuous", "ideal", "3 levels", "mixed"],
            (await server.ListRunsAsync()).Select(news => news.Run.Domain));
    }

    [Fact]
    public async Task EachOptionReachesTheSolver()
    {
        await using var server = await TestServer.StartAsync();
        async Task<Tensor> Drawn(ulong seed) =>
            (await server.OptimizeAsync(Small, new() { Method = V1.Method.Random, Seed = seed })).Coefficients;
        var plain = await server.OptimizeAsync(Paper);

        Assert.Equal(await Drawn(1), await Drawn(1));
        Assert.NotEqual(await Drawn(1), await Drawn(2));
        Assert.Equal(
            Termination.IterationLimit, (await server.OptimizeAsync(Paper, new() { MaxIterations = 1 })).Termination);
        Assert.Equal(
            Termination.CapUnreachable, (await server.OptimizeAsync(OneLink, new() { MaxLoad = { 0.4 } })).Termination);
        var cold = await server.OptimizeAsync(Paper, new() { MaxIterations = 1 });
        var warm = await server.OptimizeAsync(Paper, new() { MaxIterations = 1, Initial = plain.Coefficients });
        Assert.True(warm.Evaluation.TotalLoad < cold.Evaluation.TotalLoad);
        var coarse = await server.OptimizeAsync(Paper, new() { Tolerance = 0.1 });
        Assert.True(coarse.Evaluation.TotalLoad > plain.Evaluation.TotalLoad);
        Assert.True((await server.OptimizeAsync(Small, new() { Sensitivity = true })).Evaluation.HasHeadroom);
        var even = await server.OptimizeAsync(Paper, new() { Objective = Objective.Max });
        Assert.True(even.Evaluation.Loads.Max() < plain.Evaluation.Loads.Max());
    }

    [Theory]
    [InlineData(V1.Method.Joint)]
    [InlineData(V1.Method.Ica)]
    public async Task AStreamSendsEachIterationAndThenTheSameResult(V1.Method method)
    {
        await using var server = await TestServer.StartAsync();
        using var call = server.Client.OptimizeStream(new() { Network = Paper, Options = new() { Method = method } });

        var events = await call.ResponseStream.ReadAllAsync().ToListAsync();

        var iterations = events[..^1].ConvertAll(step => step.Iteration);
        var result = events[^1].Result;
        Assert.Equal((await server.OptimizeAsync(Paper, new() { Method = method })).Untimed(), result.Untimed());
        Assert.Equal(Enumerable.Range(1, result.Iterations), iterations.Select(step => step.Number));
        Assert.All(iterations, step => Assert.Equal(step.Loads.Sum(), step.TotalLoad, 1e-12));
        Assert.Equal(
            iterations[1].Loads.Zip(iterations[0].Loads, (a, b) => Math.Abs(a - b)).Max(), iterations[1].Change, 1e-12);
    }

    [Fact]
    public async Task OneMessageMayPassKestrelsUsualLimit()
    {
        await using var server = await TestServer.StartAsync();
        var network = RandomNetwork(cells: 2, users: 200, surfaces: 10, elements: 1000);
        Assert.True(network.CalculateSize() > 30_000_000);

        Assert.Equal(200, (await server.EvaluateAsync(network)).Sinr.Count);
    }

    [Fact]
    public async Task AGeneratedNetworkHasItsScenariosSizesAndCanBeSolved()
    {
        await using var server = await TestServer.StartAsync();
        var scenario = new Scenario
        {
            Seed = 5,
            Cells = 3,
            UsersPerCell = 4,
            SurfacesPerCell = 2,
            ElementsPerSurface = 5,
            RisDistance = 100,
            Bandwidth = 1e6,
            NoiseDensityDbm = -170,
            TxPower = 2,
            Demand = 1e3,
        };

        var drop = await server.Client.GenerateNetworkAsync(new() { Scenario = scenario });

        var network = drop.Network;
        Assert.Equal(
            [3, 12, 3, 6, 5, 6, 5, 12], [.. network.Direct.Shape, .. network.BsToRis.Shape, .. network.RisToUe.Shape]);
        Assert.Equal((3, 6, 12), (drop.CellPositions.Count, drop.RisPositions.Count, drop.UserPositions.Count));
        Assert.Equal(100, double.Hypot(drop.RisPositions[0].X, drop.RisPositions[0].Y), 1e-9);
        Assert.Equal((1e6, 2, 1e3), (network.Bandwidth, network.TxPower[0], network.Demand[0]));
        Assert.Equal(1e-14, network.NoisePower[0], 1e-24);
        Assert.Equal(drop, await server.Client.GenerateNetworkAsync(new() { Scenario = scenario }));
        Assert.NotEqual(
            drop, await server.Client.GenerateNetworkAsync(new() { Scenario = new(scenario) { Seed = 6 } }));
        Assert.Equal(Termination.Converged, (await server.OptimizeAsync(network)).Termination);
    }

    [Fact]
    public async Task ALargeDropArrivesWholeOrCanBeLeftUnread()
    {
        await using var server = await TestServer.StartAsync();
        var request = new GenerateNetworkRequest { Scenario = new() { Cells = 19 } };

        Assert.Equal(
            Outputs.Drop(new Core.Scenarios.Scenario { Cells = 19 }.Generate()),
            await server.Client.GenerateNetworkAsync(request));

        var method = new Method<GenerateNetworkRequest, byte[]>(
            MethodType.ServerStreaming,
            RisService.Descriptor.FullName,
            "GenerateNetwork",
            Marshallers.Create(message => message.ToByteArray(), GenerateNetworkRequest.Parser.ParseFrom),
            Marshallers.Create(bytes => bytes, bytes => bytes));
        using var unread = server.Channel.CreateCallInvoker().AsyncServerStreamingCall(method, null, default, request);
        await unread.ResponseHeadersAsync;
        Assert.Equal(0, server.Queue.Running);
        Assert.True(server.MemoryUsed > 8 * Mebibyte);
    }

    [Fact]
    public async Task EveryScenarioFieldChangesTheDrop()
    {
        await using var server = await TestServer.StartAsync();
        var plain = new Scenario { Cells = 1 };
        var drop = await server.Client.GenerateNetworkAsync(new() { Scenario = plain });

        foreach (var field in Scenario.Descriptor.Fields.InFieldNumberOrder())
        {
            var changed = plain.Clone();
            field.Accessor.SetValue(changed, field.FieldType switch
            {
                FieldType.UInt64 => (object)3UL,
                FieldType.Int32 => 3,
                _ => field.Name is "min_distance" or "carrier_frequency" ? 1000.0 : 3.0,
            });
            Assert.False(
                drop.Equals(await server.Client.GenerateNetworkAsync(new() { Scenario = changed })), field.Name);
        }
    }

    [Fact]
    public async Task InfoPublishesEveryLimit()
    {
        await using var server = await TestServer.StartAsync(
            new() { MaxMessageBytes = 1000, MaxQueuedSolves = 5, MaxIdle = TimeSpan.FromSeconds(70) });

        var info = await server.Client.GetServerInfoAsync(new());

        Assert.Matches(@"^\d+\.\d+\.\d+$", info.Version);
        Assert.Equal(Environment.ProcessorCount, info.Cores);
        Assert.Contains(info.VectorBits, new[] { 128, 256, 512 });
        Assert.Equal(
            (1000, 5, 70), (info.Limits.MaxMessageBytes, info.Limits.MaxQueuedSolves, info.Limits.MaxIdleSeconds));
        Assert.All(
            Limits.Descriptor.Fields.InFieldNumberOrder(),
            field => Assert.NotEqual("0", field.Accessor.GetValue(info.Limits).ToString()));
    }

    [Fact]
    public async Task HealthAndReflectionKnowTheService()
    {
        await using var server = await TestServer.StartAsync();
        using var reflection = new ServerReflectionClient(server.Channel).ServerReflectionInfo();
        await reflection.RequestStream.WriteAsync(new() { FileContainingSymbol = "risgrpc.v1.RisService" });
        await reflection.RequestStream.CompleteAsync();

        var files = (await reflection.ResponseStream.ReadAllAsync().SingleAsync()).FileDescriptorResponse;

        var methods = files.FileDescriptorProto
            .SelectMany(file => FileDescriptorProto.Parser.ParseFrom(file).Service).Single().Method;
        Assert.Equal(RisService.Descriptor.Methods.Select(method => method.ToProto()), methods);
        Assert.Equal(ServingStatus.Serving, await server.HealthAsync("risgrpc.v1.RisService"));
    }
}
