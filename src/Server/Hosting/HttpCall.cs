using System.Buffers.Binary;
using System.Diagnostics;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.AspNetCore.Http.Features;
using RisGrpc.Server.Rpc;
using RisGrpc.Server.Solving;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Hosting;

/// <summary>A call that came over HTTP/2. A caller that leaves an answer unread for the idle limit loses it.</summary>
internal sealed class HttpCall(ServiceParts parts, ServerCallContext context, IServerStreamWriter<IMessage> responses)
    : Call(parts, ReaderOf(context, parts.Settings), context.CancellationToken)
{
    // Kestrel buffers this much of a response without waiting for the caller to read.
    private const int BufferedBytes = 64 * 1024;
    private const int LargeMessageBytes = 4 * ServerSettings.Mebibyte;
    private const int SliceBytes = 512 * 1024;
    private static readonly WriteOptions WithoutFlush = new(WriteFlags.BufferHint);

    private int _unflushedBytes;

    protected override ActivityContext CallerSpan
    {
        get
        {
            var headers = context.GetHttpContext().Request.Headers;
            ActivityContext.TryParse(headers.TraceParent, headers.TraceState, isRemote: true, out var span);
            return span;
        }
    }

    public override async Task WriteAsync(IMessage response, bool moreFollows = false)
    {
        var size = response.CalculateSize();
        var canWait = moreFollows && size < BufferedBytes - _unflushedBytes;
        _unflushedBytes = canWait ? _unflushedBytes + size : 0;
        responses.WriteOptions = canWait ? WithoutFlush : null;
        var writing = size > LargeMessageBytes ? WriteInSlicesAsync(response, size) : responses.WriteAsync(response);
        if (writing.IsCompleted)
        {
            await writing;
            return;
        }

        using var idle = new IdleTimer(Parts.Settings.MaxIdle, CancellationToken.None);
        using var abort = idle.Token.Register(context.GetHttpContext().Abort);
        await writing;
    }

    private static RequestReader ReaderOf(ServerCallContext context, ServerSettings settings) =>
        new(context.GetHttpContext().Request.BodyReader, settings.MaxMessageBytes, BorrowingParser.Merge);

    /// <summary>
    /// The framework would copy the whole message before it sent a byte. Protobuf only writes synchronously, so a
    /// thread of its own waits for the caller to read.
    /// </summary>
    private Task WriteInSlicesAsync(IMessage response, int size) => Task.Factory.StartNew(
        () =>
        {
            var http = context.GetHttpContext();
            http.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
            Span<byte> prefix = [0, 0, 0, 0, 0];
            BinaryPrimitives.WriteInt32BigEndian(prefix[1..], size);
            var body = new BufferedStream(http.Response.Body, SliceBytes);
            try
            {
                body.Write(prefix);
                response.WriteTo(body);
                body.Flush();
            }
            catch (InvalidOperationException error)
            {
                // Kestrel closes the stream of a caller that has gone before it fires the call's token.
                throw new IOException("The caller has gone.", error);
            }
        },
        TaskCreationOptions.LongRunning);
}
