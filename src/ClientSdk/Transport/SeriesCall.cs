using Google.Protobuf;
using Grpc.Core;
using RisGrpc.V1;

namespace RisGrpc.Transport;

/// <summary>The two-way stream of a series. One exchange runs at a time, but a stop may be sent during it.</summary>
internal sealed class SeriesCall(Connection connection) : IDisposable
{
    private const int ChunkBytes = 256 << 10;

    private readonly SemaphoreSlim writing = new(1);
    private readonly AsyncDuplexStreamingCall<OptimizeSeriesRequest, OptimizeSeriesResponse> call =
        connection.Stub.OptimizeSeries(connection.Call(CancellationToken.None));

    private bool isFirstRelease;

    /// <summary>Whether the stream has ended, and the network with it.</summary>
    public bool Ended { get; private set; }

    public static async Task<SeriesCall> OpenAsync(
        Connection connection, Network network, CancellationToken cancellation)
    {
        var chunked = Requests.Chunked(network);
        bool hasChunks = chunked.Length > 0;
        var open = new SeriesOpen { Network = Requests.Network(network, hasChunks), Chunked = hasChunks };
        var series = new SeriesCall(connection);
        try
        {
            using var abort = cancellation.Register(series.Dispose);
            var headers = () => series.call.ResponseHeadersAsync;
            var answer = series.ExchangeAsync(new OptimizeSeriesRequest { Open = open }, chunked);
            await FirstRelease.GuardAsync(open, answer, headers).ConfigureAwait(false);
            series.isFirstRelease = FirstRelease.Sent(await headers().ConfigureAwait(false));
            return series;
        }
        catch
        {
            series.Dispose();
            throw;
        }
    }

    public async Task<OptimizeSeriesResponse> ExchangeAsync(OptimizeSeriesRequest request, ComplexTensor[] chunked)
    {
        foreach (var message in Chunks(chunked).Prepend(request))
        {
            bool sent = await SendAsync(message).ConfigureAwait(false);
            if (!sent)
            {
                break;
            }
        }

        return await ReceiveAsync(onIteration: null).ConfigureAwait(false);
    }

    /// <summary>Solves. Once <paramref name="stop"/> is set, the answer is the best point so far.</summary>
    public async Task<Result> OptimizeAsync(
        SolveOptions? options, Action<Iteration>? onIteration, CancellationToken stop)
    {
        var optimize = new SeriesOptimize { Options = Requests.Options(options), Progress = onIteration is not null };
        await SendAsync(new OptimizeSeriesRequest { Optimize = optimize }).ConfigureAwait(false);
        Task stopping = Task.CompletedTask;
        var stopRequest = new OptimizeSeriesRequest { Stop = new SeriesStop() };
        var registration = stop.Register(() => stopping = SendAsync(stopRequest));
        try
        {
            var answer = await ReceiveAsync(onIteration).ConfigureAwait(false);
            return new Result(answer.Result, options);
        }
        finally
        {
            // A stop that went out after the next request would end the wrong solve.
            await registration.DisposeAsync().ConfigureAwait(false);
            await stopping.ConfigureAwait(false);
        }
    }

    public async Task<Evaluation> EvaluateAsync(SeriesEvaluate evaluate)
    {
        var answer = await ExchangeAsync(new OptimizeSeriesRequest { Evaluate = evaluate }, []).ConfigureAwait(false);
        return new Evaluation(answer.Evaluation);
    }

    /// <summary>Ends the stream in good order, so that the server does not count it as cancelled.</summary>
    public async Task CloseAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(1));
        using var abort = patience.Token.Register(Dispose);
        try
        {
            await call.RequestStream.CompleteAsync().ConfigureAwait(false);
            await call.ResponseStream.MoveNext().ConfigureAwait(false);
        }
        catch (Exception error) when (IsEnd(error))
        {
            // It has ended already, which is all that was wanted.
        }
        finally
        {
            Dispose();
        }
    }

    public void Dispose()
    {
        Ended = true;
        call.Dispose();
    }

    private static IEnumerable<OptimizeSeriesRequest> Chunks(ComplexTensor[] tensors)
    {
        foreach (var tensor in tensors)
        {
            var rest = tensor.Bytes;
            while (!rest.IsEmpty)
            {
                int count = Math.Min(ChunkBytes, rest.Length);
                yield return new OptimizeSeriesRequest { Chunk = UnsafeByteOperations.UnsafeWrap(rest[..count]) };
                rest = rest[count..];
            }
        }
    }

    private static bool IsEnd(Exception error) =>
        error is RpcException or InvalidOperationException or IOException or OperationCanceledException;

    // False when the stream has ended: the next read tells why.
    private async Task<bool> SendAsync(OptimizeSeriesRequest request)
    {
        if (isFirstRelease)
        {
            FirstRelease.RefuseNewFeatures(request);
        }

        await writing.WaitAsync().ConfigureAwait(false);
        try
        {
            await call.RequestStream.WriteAsync(request).ConfigureAwait(false);
            return true;
        }
        catch (Exception error) when (IsEnd(error))
        {
            return false;
        }
        finally
        {
            writing.Release();
        }
    }

    private async Task<OptimizeSeriesResponse> ReceiveAsync(Action<Iteration>? onIteration)
    {
        var answer = await NextAsync().ConfigureAwait(false);
        while (answer.Iteration is { } iteration)
        {
            onIteration?.Invoke(Iteration.From(iteration));
            answer = await NextAsync().ConfigureAwait(false);
        }

        if (answer.Refusal is not { } refusal)
        {
            return answer;
        }

        var status = new Status((StatusCode)refusal.Code, refusal.Message);
        throw status.StatusCode == StatusCode.Unavailable
            ? new ServerBusyException(refusal.Message, TimeSpan.Zero)
            : new RpcException(status);
    }

    private async Task<OptimizeSeriesResponse> NextAsync()
    {
        try
        {
            bool hasAnswer = await call.ResponseStream.MoveNext().ConfigureAwait(false);
            return hasAnswer
                ? call.ResponseStream.Current
                : throw new RpcException(new Status(StatusCode.Unavailable, "the server ended the series"));
        }
        catch (RpcException)
        {
            Ended = true;
            throw;
        }
        catch (ObjectDisposedException)
        {
            // Disposing during a read gives this status; disposing between two reads must look the same.
            Ended = true;
            throw new RpcException(new Status(StatusCode.Cancelled, "it was closed"));
        }
    }
}
