using System.Buffers;
using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using Google.Protobuf;
using RisGrpc.Core;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Scenarios;
using RisGrpc.Server.Rpc;
using RisGrpc.Server.Solving;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server;

/// <summary>
/// Has the runtime compile the path of a call, from socket to kernel, before it is needed. The kernels cannot be
/// compiled ahead of time, since they depend on the processor's vectors.
/// </summary>
public static class WarmUp
{
    // The runtime optimises a method after 30 calls, and counts them only once it has met no new method for 100 ms.
    private const int CallsToOptimise = 32;
    private static readonly TimeSpan CountingDelay = TimeSpan.FromMilliseconds(220);

    private static readonly SolveOptions[] Usual =
    [
        new(),
        new() { Method = Method.Ica, MaxIterations = 2 },
        new() { Domains = [new Domain.Ideal()] },
        new() { Domains = [new Domain.Discrete(4)] },
    ];

    /// <summary>Compiles the default method on a thread of its own, which never holds the process open.</summary>
    public static Task DefaultMethodAsync() => Task.Factory.StartNew(
        () => Solve(Usual[..1], CancellationToken.None), TaskCreationOptions.LongRunning);

    /// <summary>Compiles the usual methods, so that the times of later solves leave that out.</summary>
    public static Task UsualMethodsAsync(CancellationToken cancel) => Task.Run(() => Solve(Usual, cancel), cancel);

    /// <summary>Runs each kind of call once.</summary>
    internal static Task CallsAsync(CancellationToken cancel) =>
        Task.WhenAll(Task.Run(() => BatchAsync(2, cancel), cancel), CallAsync(cancel));

    /// <summary>Goes last, when start-up has no new methods left to run. Callers need not wait for it.</summary>
    internal static async Task OptimiseAsync(CancellationToken cancel)
    {
        await Task.Delay(CountingDelay, cancel);
        await BatchAsync(2 * CallsToOptimise, cancel);
        Solve(Enumerable.Repeat(Usual[0], CallsToOptimise), cancel);
    }

    /// <summary>A batch of small drops of one cell, which has kernels of its own, from bytes to bytes.</summary>
    private static async Task BatchAsync(int size, CancellationToken cancel)
    {
        var scenario = new Scenario { Cells = 1, UsersPerCell = 4, SurfacesPerCell = 1 };
        var one = new V1.OptimizeRequest
        {
            Network = Outputs.Drop(scenario.Generate(cancel)).Network,
            Options = new V1.Options(),
        };
        var bytes = new V1.OptimizeBatchRequest { Requests = { Enumerable.Repeat(one, size) } }.ToByteArray();
        using var parts = new ServiceParts(new ServerSettings { IsRehearsal = true, MaxConcurrentSolves = 1 });
        using var memory = new MemoryLease(parts.Budget);
        try
        {
            var request = new V1.OptimizeBatchRequest();
            BorrowingParser.Merge(request, bytes);
            var batch = new Batch(parts, request.Requests, memory, new Caller(Span: default, cancel));
            var response = await batch.RunAsync();
            response.ToByteArray();
        }
        finally
        {
            await parts.DrainAsync();
        }
    }

    private static void Solve(IEnumerable<SolveOptions> solves, CancellationToken cancel)
    {
        var drop = new Scenario().Generate(cancel);
        foreach (var options in solves)
        {
            cancel.ThrowIfCancellationRequested();
            using var channels = new Channels(drop.Direct, drop.BsToRis, drop.RisToUe, null);
            Solver.Optimize(new Network(channels, drop.Parameters), options);
        }
    }

    /// <summary>Calls a server of its own, so that watchers and telemetry see none of it.</summary>
    private static async Task CallAsync(CancellationToken cancel)
    {
        var network = Outputs.Drop(new Scenario().Generate(cancel)).Network;
        var key = RandomNumberGenerator.GetHexString(32);
        var settings = new ServerSettings { Port = 0, ApiKey = key, IsRehearsal = true };
        await using var server = await RisServer.StartAsync(settings, cancel);

        // The runtime's HTTP client is compiled already, which a gRPC client is not.
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new Uri($"http://{server.Address}/{V1.RisService.Descriptor.FullName}/"),
            DefaultRequestVersion = HttpVersion.Version20,
            DefaultVersionPolicy = HttpVersionPolicy.RequestVersionExact,
            DefaultRequestHeaders = { Authorization = new AuthenticationHeaderValue("Bearer", key) },
        };
        var options = new V1.Options { MaxIterations = 2 };
        await PostAsync(http, "Optimize", [new V1.OptimizeRequest { Network = network, Options = options }], cancel);
        var shapeOnly = new V1.Tensor(network.Direct) { Data = ByteString.Empty };
        V1.OptimizeSeriesRequest[] series =
        [
            new() { Open = new V1.SeriesOpen { Network = network } },
            new() { Update = new V1.SeriesUpdate { Direct = shapeOnly, Chunked = true } },
            new() { Chunk = network.Direct.Data },
            new() { Optimize = new V1.SeriesOptimize { Options = options, Progress = true } },
            new() { Evaluate = new V1.SeriesEvaluate() },
        ];
        await PostAsync(http, "OptimizeSeries", series, cancel);
    }

    private static async Task PostAsync(HttpClient http, string method, IMessage[] requests, CancellationToken cancel)
    {
        var body = new ArrayBufferWriter<byte>();
        Array.ForEach(requests, request => RequestReader.Frame(request, body));
        using var content = new ReadOnlyMemoryContent(body.WrittenMemory);
        content.Headers.ContentType = new MediaTypeHeaderValue("application/grpc");
        using var response = await http.PostAsync(method, content, cancel);
        response.EnsureSuccessStatusCode();
    }
}
