using System.Runtime.ExceptionServices;
using Grpc.Core;
using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>
/// A network that a server holds, so that its channels go up once. Calls take turns. A refused call leaves the series
/// as it was; if the server is lost, the series is lost with it and must be opened again.
/// </summary>
public sealed class Series : IAsyncDisposable
{
    private readonly Connection connection;
    private readonly SeriesCall call;
    private readonly SemaphoreSlim turn = new(1);
    private volatile CancellationTokenSource? currentSolve;
    private volatile bool disposed;

    internal Series(Connection connection, SeriesCall call)
    {
        this.connection = connection;
        this.call = call;
    }

    /// <summary>
    /// Changes the network, wholly or not at all. Cancelling an update that is under way closes the series, since it
    /// would leave open which network the server holds.
    /// </summary>
    public Task UpdateAsync(NetworkUpdate update, CancellationToken cancellationToken = default)
    {
        var chunked = Requests.Chunked(update);
        var request = new V1.OptimizeSeriesRequest { Update = Requests.Update(update, chunked is not []) };
        return InTurnAsync(
            async () =>
            {
                using var abort = cancellationToken.Register(call.Dispose);
                return await call.ExchangeAsync(request, chunked).ConfigureAwait(false);
            },
            cancellationToken);
    }

    /// <summary>Solves the network as it stands. A cancelled solve leaves the series usable.</summary>
    public Task<Result> OptimizeAsync(
        SolveOptions? options = null,
        Action<Iteration>? onIteration = null,
        CancellationToken cancellationToken = default) =>
        SolveAsync(options, onIteration, cancellationToken).WaitAsync(cancellationToken);

    /// <summary>Solves the network as it stands, giving each iteration as it happens.</summary>
    public SolveProgress OptimizeStream(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        new((onIteration, leave) => OptimizeAsync(options, onIteration, leave), cancellationToken);

    /// <summary>Makes the running solve, if any, return its best point so far. Any thread may call it.</summary>
    public void Stop() => currentSolve?.Cancel();

    /// <inheritdoc cref="RisClient.EvaluateAsync"/>
    public Task<Evaluation> EvaluateAsync(
        ComplexTensor? coefficients = null, bool sensitivity = false, CancellationToken cancellationToken = default) =>
        LoadsAsync(Requests.Evaluate(coefficients, sensitivity, gradient: false), cancellationToken);

    /// <inheritdoc cref="RisClient.EvaluateWithGradientAsync"/>
    public Task<Evaluation> EvaluateWithGradientAsync(
        ComplexTensor? coefficients = null, bool sensitivity = false, CancellationToken cancellationToken = default) =>
        LoadsAsync(Requests.Evaluate(coefficients, sensitivity, gradient: true), cancellationToken);

    /// <inheritdoc cref="RisClient.EvaluateWithPrecodersAsync"/>
    public Task<Evaluation> EvaluateWithPrecodersAsync(
        ComplexTensor? coefficients,
        ComplexTensor? precoders,
        bool sensitivity = false,
        bool gradient = false,
        CancellationToken cancellationToken = default) =>
        LoadsAsync(Requests.Evaluate(coefficients, sensitivity, gradient, precoders), cancellationToken);

    /// <summary>Frees the network on the server, and ends any call that is still running.</summary>
    public async ValueTask DisposeAsync()
    {
        disposed = true;
        bool isIdle = await turn.WaitAsync(0).ConfigureAwait(false);
        if (isIdle)
        {
            await call.CloseAsync().ConfigureAwait(false);
            turn.Release();
        }

        call.Dispose();
    }

    private static string WhyEnded(RisException error) => error switch
    {
        ServerUnavailableException { WasCutOff: true } => $"The series has ended. {error.Message}",
        { InnerException: RpcException cause } => $"The series has ended ({cause.Status.Detail}).",
        _ => $"The series has ended ({error.Message}).",
    };

    private Task<Evaluation> LoadsAsync(V1.SeriesEvaluate evaluate, CancellationToken cancellation) =>
        InTurnAsync(() => call.EvaluateAsync(evaluate), cancellation).WaitAsync(cancellation);

    // Runs on after the caller has cancelled or its callback has thrown, so that the answer is read off the stream.
    private async Task<Result> SolveAsync(
        SolveOptions? options, Action<Iteration>? onIteration, CancellationToken cancellation)
    {
        var stop = new CancellationTokenSource();
        using var registration = cancellation.Register(stop.Cancel);
        ExceptionDispatchInfo? failure = null;
        var result = await InTurnAsync(
            () =>
            {
                currentSolve = stop;
                return call.OptimizeAsync(options, onIteration is null ? null : Report, stop.Token);
            },
            cancellation).ConfigureAwait(false);
        failure?.Throw();
        cancellation.ThrowIfCancellationRequested();
        return result;

        void Report(Iteration iteration)
        {
            try
            {
                if (failure is null && !cancellation.IsCancellationRequested)
                {
                    onIteration(iteration);
                }
            }
            catch (Exception error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
                stop.Cancel();
            }
        }
    }

    private async Task<T> InTurnAsync<T>(Func<Task<T>> exchange, CancellationToken cancellation)
    {
        await turn.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            return await connection.RetryAsync(
                () => call.Ended ? throw new ServerUnavailableException("it was closed earlier") : exchange(),
                reconnect: false,
                cancellation).ConfigureAwait(false);
        }
        catch (RisException error) when (call.Ended && error is not InvalidInputException)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            throw new ServerUnavailableException($"{WhyEnded(error)} Open a new one.", error);
        }
        finally
        {
            turn.Release();
        }
    }
}
