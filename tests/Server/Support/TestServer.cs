using System.Collections.Concurrent;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Microsoft.Extensions.Logging;

namespace RisGrpc.Server.Tests;

/// <summary>
/// A server on a loopback socket. It fails its test if it logs anything or keeps any of its memory budget.
/// </summary>
internal sealed class TestServer : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly LogRecorder _log;
    private readonly List<GrpcChannel> _channels = [];

    private TestServer(RisServer server, LogRecorder log)
    {
        Server = server;
        _log = log;
        Channel = Connect(new());
        Client = new(Channel);
    }

    public RisServer Server { get; }

    public GrpcChannel Channel { get; }

    public RisService.RisServiceClient Client { get; }

    public SolveQueue Queue => Server.Parts.Queue;

    public long MemoryUsed => Server.Parts.Budget.Used;

    public static async Task<TestServer> StartAsync(ServerSettings? settings = null)
    {
        var log = new LogRecorder();
        settings = (settings ?? new()) with { Port = 0, Log = log };
        return new(await RisServer.StartAsync(settings), log);
    }

    public static async Task Until(Func<bool> condition)
    {
        using var patience = new CancellationTokenSource(Patience);
        while (!condition())
        {
            Assert.False(patience.IsCancellationRequested, "The condition never held.");
            await Task.Delay(1);
        }
    }

    /// <summary>A connection of its own.</summary>
    public GrpcChannel Connect(SocketsHttpHandler handler, string scheme = "http")
    {
        handler.UseProxy = false;
        _channels.Add(GrpcChannel.ForAddress(
            $"{scheme}://{Server.Address}",
            new() { HttpHandler = handler, DisposeHttpClient = true, MaxReceiveMessageSize = null }));
        return _channels[^1];
    }

    public async Task<Result> OptimizeAsync(Network network, Options? options = null) =>
        (await Client.OptimizeAsync(new() { Network = network, Options = options })).Result;

    public async Task<Evaluation> EvaluateAsync(Network network, Tensor? coefficients = null) =>
        (await Client.EvaluateAsync(new() { Network = network, Coefficients = coefficients })).Evaluation;

    /// <summary>Makes a call whose requests and responses are bytes.</summary>
    public async Task<List<byte[]>> ExchangeAsync(string method, params byte[][] requests)
    {
        var bytes = Marshallers.Create(message => message, message => message);
        using var call = Channel.CreateCallInvoker().AsyncDuplexStreamingCall<byte[], byte[]>(
            new(MethodType.DuplexStreaming, RisService.Descriptor.FullName, method, bytes, bytes), null, default);
        foreach (var request in requests)
        {
            await call.RequestStream.WriteAsync(request);
        }

        await call.RequestStream.CompleteAsync();
        return await call.ResponseStream.ReadAllAsync().ToListAsync();
    }

    public async Task<List<WatchResponse>> ListRunsAsync()
    {
        using var watch = Client.Watch(new());
        return await watch.ResponseStream.ReadAllAsync().ToListAsync();
    }

    /// <summary>Waits until a solve has made more than this many iterations.</summary>
    public async Task UntilIterationAsync(int number)
    {
        using var patience = new CancellationTokenSource(Patience);
        using var watch = Client.Watch(new() { Follow = true }, cancellationToken: patience.Token);
        await watch.ResponseStream.ReadAllAsync().FirstAsync(news => news.Run.Iterations > number);
    }

    public async Task<HealthCheckResponse.Types.ServingStatus> HealthAsync(string service = "") =>
        (await new Health.HealthClient(Channel).CheckAsync(new() { Service = service })).Status;

    /// <summary>Starts a solve that holds a solver until the call is disposed of, and waits until it runs.</summary>
    public async Task<AsyncServerStreamingCall<OptimizeStreamResponse>> OccupyAsync(
        CallOptions options = default, GrpcChannel? channel = null)
    {
        var call = new RisService.RisServiceClient(channel ?? Channel)
            .OptimizeStream(new() { Network = Paper, Options = Endless }, options);
        Assert.True(await call.ResponseStream.MoveNext());
        return call;
    }

    public async ValueTask DisposeAsync()
    {
        _channels.ForEach(channel => channel.Dispose());
        await Server.DisposeAsync();
        Assert.True(_log.Lines.IsEmpty, string.Join('\n', _log.Lines));
        await Until(() => MemoryUsed == 0);
    }

    private sealed class LogRecorder : ILoggerProvider, ILogger
    {
        public ConcurrentQueue<string> Lines { get; } = [];

        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter) =>
            Lines.Enqueue($"{logLevel}: {formatter(state, exception)} {exception}");

        public void Dispose()
        {
        }
    }
}
