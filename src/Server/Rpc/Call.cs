using System.Buffers.Binary;
using System.Diagnostics;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.AspNetCore.Http.Features;

namespace RisGrpc.Server;

/// <summary>One RPC in progress: its messages in both directions, and the memory that it holds until it ends.</summary>
internal sealed class Call<TResponse>(
    ServerCallContext context, IServerStreamWriter<TResponse> responses, ServerSettings settings, MemoryBudget budget)
    : IDisposable
    where TResponse : IMessage
{
    // Kestrel buffers this much of a response without waiting for the caller to read.
    private const int BufferedBytes = 64 * 1024;
    private const int LargeMessageBytes = 4 * ServerSettings.Mebibyte;
    private const int SliceBytes = 512 * 1024;
    private static readonly WriteOptions WithoutFlush = new(WriteFlags.BufferHint);

    private HeldNetwork? _network;
    private int _unflushedBytes;

    public RequestReader Requests { get; } = new(context.GetHttpContext().Request.BodyReader, settings.MaxMessageBytes);

    public MemoryLease Memory { get; } = new(budget);

    /// <summary>Fires on cancellation, at the deadline, and when the connection is lost.</summary>
    public CancellationToken Cancel => context.CancellationToken;

    public Caller Caller
    {
        get
        {
            var headers = context.GetHttpContext().Request.Headers;
            ActivityContext.TryParse(headers.TraceParent, headers.TraceState, isRemote: true, out var span);
            return new(span, Cancel);
        }
    }

    /// <summary>Reads the one request of a call that is not a series.</summary>
    public async Task<TRequest> ReadAsync<TRequest>()
        where TRequest : IMessage, new()
    {
        using var idle = new IdleTimer(settings.MaxIdle, Cancel);
        try
        {
            var request = await Requests.MoveNextAsync(idle.Token)
                ? await Requests.ReadAsync<TRequest>(Memory, idle.Token)
                : throw Refusals.Invalid("request", "is missing");
            return await Requests.MoveNextAsync(idle.Token)
                ? throw Refusals.Invalid("request", "is followed by another, and this call takes one")
                : request;
        }
        catch (OperationCanceledException) when (idle.Token.IsCancellationRequested)
        {
            throw idle.Refusal();
        }
    }

    /// <summary>Checks the network's shapes and keeps it until the call ends.</summary>
    public HeldNetwork Hold(V1.Network? network) => _network = new(network, Memory);

    /// <summary>Sends a message. A caller that leaves it unread for the idle limit loses the call.</summary>
    /// <param name="response">The message.</param>
    /// <param name="moreFollows">Lets a small message share its packet with the next one, or with the trailers.</param>
    public async Task WriteAsync(TResponse response, bool moreFollows = false)
    {
        var size = response.CalculateSize();
        _unflushedBytes = moreFollows ? _unflushedBytes + size : BufferedBytes;
        responses.WriteOptions = _unflushedBytes < BufferedBytes ? WithoutFlush : null;
        _unflushedBytes = _unflushedBytes < BufferedBytes ? _unflushedBytes : 0;
        var writing = size > LargeMessageBytes ? WriteInSlicesAsync(response, size) : responses.WriteAsync(response);
        using var idle = writing.IsCompleted ? null : new IdleTimer(settings.MaxIdle, CancellationToken.None);
        using var abort = idle?.Token.Register(context.GetHttpContext().Abort);
        await writing;
    }

    /// <summary>Frees the call's memory, so that a caller who has its answer finds room again, and answers.</summary>
    public Task FinishAsync(TResponse response)
    {
        Dispose();
        return WriteAsync(response, moreFollows: true);
    }

    public void Dispose()
    {
        _network?.Dispose();
        _network = null;
        Memory.Dispose();
    }

    /// <summary>
    /// The framework would copy the whole message before it sent a byte. Protobuf only writes synchronously, so a
    /// thread of its own waits for the caller to read.
    /// </summary>
    private Task WriteInSlicesAsync(TResponse response, int size) => Task.Factory.StartNew(
        () =>
        {
            var http = context.GetHttpContext();
            http.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
            Span<byte> prefix = [0, 0, 0, 0, 0];
            BinaryPrimitives.WriteInt32BigEndian(prefix[1..], size);
            var body = new BufferedStream(http.Response.Body, SliceBytes);
            body.Write(prefix);
            response.WriteTo(body);
            body.Flush();
        },
        TaskCreationOptions.LongRunning);
}
