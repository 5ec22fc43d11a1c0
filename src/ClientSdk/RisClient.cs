using System.Runtime.CompilerServices;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>
/// Calls RisGrpc servers. Keep one client and share it between threads. A call is repeated when the server is busy or
/// a replica is lost, and cancelling it stops the server's work.
/// </summary>
public sealed class RisClient : IDisposable
{
    private readonly Connection connection;

    /// <summary>Makes a client, which connects at its first call.</summary>
    /// <param name="address">
    /// "host:port", or "https://host:port" for TLS. The port defaults to 50051. Calls are spread over several addresses
    /// separated by commas, or over the addresses of a DNS name.
    /// </param>
    /// <param name="options">The key, the root certificate and the patience with a busy server.</param>
    public RisClient(string address = "127.0.0.1:50051", ClientOptions? options = null)
        : this(address, options, defaultLogger: null)
    {
    }

    /// <summary>Makes a client that calls through a channel, interceptor or in-process server of your own.</summary>
    /// <param name="invoker">Stays yours: disposing the client neither closes it nor ends its calls.</param>
    public RisClient(CallInvoker invoker) => connection = new Connection(invoker);

    internal RisClient(string address, ClientOptions? options, ILogger? defaultLogger) =>
        connection = new Connection(address, options ?? new ClientOptions(), options?.Logger ?? defaultLogger);

    /// <summary>Solves one network, calling <paramref name="onIteration"/> for each step as it happens.</summary>
    public Task<Result> OptimizeAsync(
        Network network,
        SolveOptions? options = null,
        Action<Iteration>? onIteration = null,
        CancellationToken cancellationToken = default)
    {
        var report = onIteration is null ? null : WithoutRepeats(onIteration);
        if (Requests.NeedsChunks(network))
        {
            return InSeriesAsync(
                network, series => series.OptimizeAsync(options, report, CancellationToken.None), cancellationToken);
        }

        var request = new V1.OptimizeRequest
        {
            Network = Requests.Network(network),
            Options = Requests.Options(options),
        };
        if (report is null)
        {
            return CallAsync(
                request,
                connection.Stub.OptimizeAsync,
                response => new Result(response.Result, options),
                cancellationToken);
        }

        var streamed = new V1.OptimizeStreamRequest { Network = request.Network, Options = request.Options };
        return connection.RetryAsync(
            () => StreamAsync(streamed, options, report, cancellationToken), reconnect: true, cancellationToken);
    }

    /// <summary>Solves one network, giving each iteration as it happens.</summary>
    public SolveProgress OptimizeStream(
        Network network, SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        new((onIteration, leave) => OptimizeAsync(network, options, onIteration, leave), cancellationToken);

    /// <summary>
    /// Solves many networks and gives their outcomes in order. A failure is kept to its own outcome. Small networks
    /// travel in batches.
    /// </summary>
    /// <param name="networks">Read only as fast as they are solved. They must not share memory that changes.</param>
    /// <param name="options">The same for every network.</param>
    /// <param name="concurrency">The most calls at once. About twice the servers' cores keeps them busy.</param>
    /// <param name="progress">Is told the number of networks that are done.</param>
    /// <param name="cancellationToken">Cancels every call, as does leaving the loop.</param>
    public IAsyncEnumerable<Outcome> OptimizeManyAsync(
        IEnumerable<Network> networks,
        SolveOptions? options = null,
        int concurrency = 8,
        IProgress<int>? progress = null,
        CancellationToken cancellationToken = default) =>
        OptimizeEachAsync(networks.Select(network => (network, options)), concurrency, progress, cancellationToken);

    /// <summary>Does what <see cref="OptimizeManyAsync"/> does, with options of its own for each network.</summary>
    public async IAsyncEnumerable<Outcome> OptimizeEachAsync(
        IEnumerable<(Network Network, SolveOptions? Options)> drops,
        int concurrency = 8,
        IProgress<int>? progress = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        var outcomes = new Batches(this, connection).RunAsync(drops, concurrency, progress, cancellationToken);
        await foreach (var outcome in outcomes.ConfigureAwait(false))
        {
            yield return outcome;
        }
    }

    /// <summary>
    /// Computes the loads of coefficients with the axes surface, element (default: all 0), and with
    /// <c>sensitivity</c> also the headroom and the marginal costs.
    /// </summary>
    public Task<Evaluation> EvaluateAsync(
        Network network,
        ComplexTensor? coefficients = null,
        bool sensitivity = false,
        CancellationToken cancellationToken = default) =>
        LoadsAsync(network, Requests.Evaluate(coefficients, sensitivity, gradient: false), cancellationToken);

    /// <summary>Evaluates coefficients, and also computes the <see cref="Evaluation.Gradient"/>.</summary>
    public Task<Evaluation> EvaluateWithGradientAsync(
        Network network,
        ComplexTensor? coefficients = null,
        bool sensitivity = false,
        CancellationToken cancellationToken = default) =>
        LoadsAsync(network, Requests.Evaluate(coefficients, sensitivity, gradient: true), cancellationToken);

    /// <summary>
    /// Evaluates coefficients and precoders under <see cref="Access.Spatial"/>. The precoders are in √W, with the axes
    /// (sample,) antenna, user; null is for orthogonal access. The sensitivity and the gradient hold them fixed.
    /// </summary>
    public Task<Evaluation> EvaluateWithPrecodersAsync(
        Network network,
        ComplexTensor? coefficients,
        ComplexTensor? precoders,
        bool sensitivity = false,
        bool gradient = false,
        CancellationToken cancellationToken = default) =>
        LoadsAsync(network, Requests.Evaluate(coefficients, sensitivity, gradient, precoders), cancellationToken);

    /// <summary>Sends a network once, for any number of updates, solves and evaluations.</summary>
    public Task<Series> OpenSeriesAsync(Network network, CancellationToken cancellationToken = default) =>
        connection.RetryAsync(
            async () =>
            {
                var call = await SeriesCall.OpenAsync(connection, network, cancellationToken).ConfigureAwait(false);
                return new Series(connection, call);
            },
            reconnect: true,
            cancellationToken);

    /// <summary>Draws a network of the paper's scenario. Default: 7 cells, seed 0.</summary>
    public Task<GeneratedNetwork> GenerateNetworkAsync(
        Scenario? scenario = null, CancellationToken cancellationToken = default) =>
        CallAsync(
            new V1.GenerateNetworkRequest { Scenario = scenario?.ToMessage() },
            connection.Stub.GenerateNetworkAsync,
            response => new GeneratedNetwork(response),
            cancellationToken);

    /// <summary>Asks a server for its version and limits.</summary>
    public Task<ServerInfo> GetServerInfoAsync(CancellationToken cancellationToken = default) =>
        CallAsync(
            new V1.GetServerInfoRequest(),
            connection.Stub.GetServerInfoAsync,
            response => new ServerInfo(response),
            cancellationToken);

    /// <summary>
    /// Lists one server's running and recent solves, oldest first, and with <paramref name="follow"/> goes on to give
    /// their changes as they happen.
    /// </summary>
    public async IAsyncEnumerable<Run> WatchAsync(
        bool follow = false, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        var request = new V1.WatchRequest { Follow = follow };
        using var call = connection.Stub.Watch(request, connection.Call(cancellationToken));
        while (await connection.TranslateAsync(call.ResponseStream.MoveNext, cancellationToken).ConfigureAwait(false))
        {
            yield return new Run(call.ResponseStream.Current);
        }
    }

    /// <summary>Closes the connections and ends every call and series that is still open.</summary>
    public void Dispose() => connection.Dispose();

    // A solve that is repeated on another replica takes the same steps again.
    private static Action<Iteration> WithoutRepeats(Action<Iteration> onIteration)
    {
        int last = 0;
        return iteration =>
        {
            if (iteration.Number > last)
            {
                last = iteration.Number;
                onIteration(iteration);
            }
        };
    }

    private Task<Evaluation> LoadsAsync(Network network, V1.SeriesEvaluate evaluate, CancellationToken cancellation)
    {
        if (Requests.NeedsChunks(network))
        {
            return InSeriesAsync(network, series => series.EvaluateAsync(evaluate), cancellation);
        }

        var request = new V1.EvaluateRequest
        {
            Network = Requests.Network(network),
            Coefficients = evaluate.Coefficients,
            Sensitivity = evaluate.Sensitivity,
            Gradient = evaluate.Gradient,
            Precoders = evaluate.Precoders,
        };
        return CallAsync(
            request, connection.Stub.EvaluateAsync, response => new Evaluation(response.Evaluation), cancellation);
    }

    private Task<T> CallAsync<TRequest, TResponse, T>(
        TRequest request,
        Func<TRequest, CallOptions, AsyncUnaryCall<TResponse>> start,
        Func<TResponse, T> read,
        CancellationToken cancellation)
        where TRequest : IMessage =>
        connection.RetryAsync(
            async () =>
            {
                using var call = start(request, connection.Call(cancellation));
                var answer = FirstRelease.GuardAsync(request, call.ResponseAsync, () => call.ResponseHeadersAsync);
                return read(await answer.ConfigureAwait(false));
            },
            reconnect: true,
            cancellation);

    private Task<T> InSeriesAsync<T>(Network network, Func<SeriesCall, Task<T>> ask, CancellationToken cancellation) =>
        connection.RetryAsync(
            async () =>
            {
                using var series = await SeriesCall.OpenAsync(connection, network, cancellation).ConfigureAwait(false);
                using var abort = cancellation.Register(series.Dispose);
                var answer = await ask(series).ConfigureAwait(false);
                await series.CloseAsync().ConfigureAwait(false);
                return answer;
            },
            reconnect: true,
            cancellation);

    private async Task<Result> StreamAsync(
        V1.OptimizeStreamRequest request,
        SolveOptions? options,
        Action<Iteration> onIteration,
        CancellationToken cancellation)
    {
        using var call = connection.Stub.OptimizeStream(request, connection.Call(cancellation));
        var events = call.ResponseStream;
        Result? result = null;
        var first = FirstRelease.GuardAsync(request, events.MoveNext(cancellation), () => call.ResponseHeadersAsync);
        bool hasEvent = await first.ConfigureAwait(false);
        while (hasEvent)
        {
            if (events.Current.Iteration is { } iteration)
            {
                onIteration(Iteration.From(iteration));
            }
            else if (events.Current.Result is { } outcome)
            {
                result = new Result(outcome, options);
            }

            hasEvent = await events.MoveNext(cancellation).ConfigureAwait(false);
        }

        return result ?? throw new RisException("The server ended the solve without a result.");
    }
}
