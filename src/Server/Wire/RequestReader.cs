using System.Buffers;
using System.Buffers.Binary;
using System.IO.Pipelines;
using Google.Protobuf;
using Grpc.Core;

namespace RisGrpc.Server;

/// <summary>
/// Reads a call's messages from the socket straight into pooled memory. Each one's length is known before its first
/// byte, so limits and the memory budget apply before anything is allocated.
/// </summary>
internal sealed class RequestReader(PipeReader body, int maxMessageBytes)
{
    private const int PrefixBytes = 5;
    private const int MaxFieldHeadBytes = 6;

    private readonly byte[] _head = new byte[PrefixBytes + MaxFieldHeadBytes];
    private long _unread;
    private int _fieldHeadBytes;

    /// <summary>The number of the current message's first field, or 0.</summary>
    public int FirstField { get; private set; }

    /// <summary>
    /// The payload's length, where the current message is one length-delimited field and nothing else.
    /// </summary>
    public long? SoleFieldLength { get; private set; }

    /// <summary>Moves to the next message, past whatever is left of the current one. False at the end.</summary>
    public async ValueTask<bool> MoveNextAsync(CancellationToken cancel)
    {
        await SkipAsync(_unread, cancel);
        if (!await PeekAsync(PrefixBytes, cancel))
        {
            return false;
        }

        if (_head[0] != 0)
        {
            throw new RpcException(new(
                StatusCode.Unimplemented, "request: is compressed. Turn compression off: channels do not compress."));
        }

        _unread = BinaryPrimitives.ReadUInt32BigEndian(_head.AsSpan(1));
        var headBytes = PrefixBytes + (int)Math.Min(_unread, MaxFieldHeadBytes);
        await PeekAsync(headBytes, cancel);
        ReadFieldHead(_head.AsSpan(PrefixBytes..headBytes));
        _unread += PrefixBytes;
        await SkipAsync(PrefixBytes, cancel);
        return true;
    }

    /// <summary>Parses the current message. Its bytes fields live in memory of <paramref name="lease"/>.</summary>
    public async ValueTask<T> ReadAsync<T>(MemoryLease lease, CancellationToken cancel)
        where T : IMessage, new()
    {
        if (_unread > maxMessageBytes)
        {
            throw Refusals.TooLarge(
                "request",
                $"has {_unread} bytes, and one message may have {maxMessageBytes}. " +
                "Send the channels in chunks through OptimizeSeries.");
        }

        var bytes = lease.Rent(_unread, "request");
        await CopyAsync(bytes, cancel);
        var message = new T();
        lease.Reserve(BorrowingParser.Merge(message, bytes), "request");
        return message;
    }

    /// <summary>Moves to the payload of the current message's sole field.</summary>
    public ValueTask EnterFieldAsync(CancellationToken cancel) => SkipAsync(_fieldHeadBytes, cancel);

    /// <summary>Fills <paramref name="destination"/> with the next bytes of the current message.</summary>
    public async ValueTask CopyAsync(Memory<byte> destination, CancellationToken cancel)
    {
        while (!destination.IsEmpty)
        {
            var part = Take(await body.ReadAsync(cancel), destination.Length);
            part.CopyTo(destination.Span);
            destination = destination[(int)part.Length..];
            body.AdvanceTo(part.End);
        }
    }

    private static RpcException Truncated() => Refusals.Invalid("request", "ends in the middle of a message");

    private async ValueTask SkipAsync(long count, CancellationToken cancel)
    {
        while (count > 0)
        {
            var part = Take(await body.ReadAsync(cancel), count);
            count -= part.Length;
            body.AdvanceTo(part.End);
        }
    }

    private ReadOnlySequence<byte> Take(ReadResult read, long wanted)
    {
        if (read.Buffer.IsEmpty && read.IsCompleted)
        {
            body.AdvanceTo(read.Buffer.End);
            throw Truncated();
        }

        var part = read.Buffer.Slice(0, Math.Min(wanted, read.Buffer.Length));
        _unread -= part.Length;
        return part;
    }

    private async ValueTask<bool> PeekAsync(int count, CancellationToken cancel)
    {
        var buffer = (await body.ReadAtLeastAsync(count, cancel)).Buffer;
        var available = Math.Min(buffer.Length, count);
        buffer.Slice(0, available).CopyTo(_head);
        body.AdvanceTo(buffer.Start);
        return available == count || (available == 0 ? false : throw Truncated());
    }

    private void ReadFieldHead(ReadOnlySpan<byte> head)
    {
        _fieldHeadBytes = 0;
        var tag = BorrowingParser.TryReadVarint(head, ref _fieldHeadBytes, out var value) ? (uint)value : 0;
        FirstField = WireFormat.GetTagFieldNumber(tag);
        var sole = WireFormat.GetTagWireType(tag) == WireFormat.WireType.LengthDelimited
            && BorrowingParser.TryReadVarint(head, ref _fieldHeadBytes, out value)
            && (long)value == _unread - _fieldHeadBytes;
        SoleFieldLength = sole ? (long)value : null;
    }
}
