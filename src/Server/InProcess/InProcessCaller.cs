using System.IO.Pipelines;
using System.Threading.Channels;
using Google.Protobuf;
using Grpc.Core;
using RisGrpc.Server.Rpc;
using RisGrpc.Server.Solving;

namespace RisGrpc.Server.InProcess;

/// <summary>The client's end of a call within one process.</summary>
internal sealed class InProcessCaller<TRequest, TResponse>
    : IClientStreamWriter<TRequest>, IAsyncStreamReader<TResponse>, IDisposable
    where TRequest : class
    where TResponse : class
{
    private const int WindowBytes = 4 * ServerSettings.Mebibyte;
    private const int SegmentBytes = 64 * 1024;
    private const int MaxUnreadResponses = 256;

    private readonly Pipe _requests = new(new PipeOptions(
        pauseWriterThreshold: WindowBytes,
        resumeWriterThreshold: WindowBytes / 2,
        minimumSegmentSize: SegmentBytes,
        useSynchronizationContext: false));

    private readonly Channel<IMessage> _responses = Channel.CreateBounded<IMessage>(MaxUnreadResponses);

    // It has no timer and no link, so it needs no disposing of.
    private readonly CancellationTokenSource _abandoned = new();
    private readonly Task<RpcException?> _served;

    /// <summary>Starts the call, with its only request unless it streams them.</summary>
    public InProcessCaller(ServiceParts parts, string method, CallOptions options, TRequest? only)
    {
        if (only is not null)
        {
            RequestReader.Frame((IMessage)only, _requests.Writer);
            _requests.Writer.Complete();
        }

        _served = Task.Run(() => ServeAsync(parts, method, options));
    }

    public Task<Metadata> Headers { get; } =
        Task.FromResult<Metadata>([new Metadata.Entry(ServerInfo.VersionHeader, ServerInfo.Version)]);

    public WriteOptions? WriteOptions { get; set; }

    public TResponse Current { get; private set; } = null!;

    public Status GetStatus() => Error?.Status ?? Status.DefaultSuccess;

    public Metadata GetTrailers() => Error?.Trailers ?? Metadata.Empty;

    private RpcException? Error =>
        _served.IsCompleted ? _served.Result : throw new InvalidOperationException("The call has not ended.");

    public async Task WriteAsync(TRequest message)
    {
        if (_served.IsCompleted)
        {
            throw Error ?? new RpcException(Status.DefaultSuccess);
        }

        RequestReader.Frame((IMessage)message, _requests.Writer);
        await _requests.Writer.FlushAsync().ConfigureAwait(false);
    }

    public Task CompleteAsync() => _requests.Writer.CompleteAsync().AsTask();

    public async Task<bool> MoveNext(CancellationToken cancellationToken)
    {
        using var abort = cancellationToken.Register(Dispose);
        await _responses.Reader.WaitToReadAsync(CancellationToken.None).ConfigureAwait(false);
        if (_responses.Reader.TryRead(out var response))
        {
            Current = (TResponse)response;
            return true;
        }

        var error = await _served.ConfigureAwait(false);
        return error is null ? false : throw error;
    }

    public async Task<TResponse> SingleAsync()
    {
        while (await MoveNext(CancellationToken.None).ConfigureAwait(false))
        {
            // The status comes after the one response.
        }

        return Current;
    }

    public void Dispose() => _abandoned.Cancel();

    private async Task<RpcException?> ServeAsync(ServiceParts parts, string method, CallOptions options)
    {
        using var cancel = CancellationTokenSource.CreateLinkedTokenSource(options.CancellationToken, _abandoned.Token);
        var millisecondsLeft = (options.Deadline - DateTime.UtcNow)?.TotalMilliseconds ?? double.PositiveInfinity;
        if (millisecondsLeft < int.MaxValue)
        {
            cancel.CancelAfter((int)Math.Max(millisecondsLeft, 0));
        }

        try
        {
            using var call = new InProcessCall(parts, _requests.Reader, _responses.Writer, cancel.Token);
            var error = await RisEndpoint.ServeAsync(method, call);
            var byCaller = options.CancellationToken.IsCancellationRequested || _abandoned.IsCancellationRequested;
            return error is { StatusCode: StatusCode.Cancelled } && !byCaller
                ? new RpcException(new Status(StatusCode.DeadlineExceeded, "The deadline has passed."))
                : error;
        }
        catch (Exception error)
        {
            return new RpcException(new Status(StatusCode.Unknown, error.Message, error));
        }
        finally
        {
            _responses.Writer.Complete();
            await _requests.Reader.CompleteAsync();
        }
    }
}
