using System.Buffers;
using System.Buffers.Binary;
using System.IO.Pipelines;
using Google.Protobuf;
using Grpc.Core;
using RisGrpc.Server.Solving;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Rpc;

/// <summary>
/// Reads a call's messages from the socket straight into pooled memory. Each one's length is known before its first
/// byte, so limits and the memory budget apply before anything is allocated.
/// </summary>
/// <param name="body">The call's requests, each after gRPC's prefix: a flag for compression, and a length.</param>
/// <param name="maxMessageBytes">The limit on a message that is parsed whole.</param>
/// <param name="parse">Fills a message, and returns an estimate of the memory that its objects take.</param>
internal sealed class RequestReader(
    PipeReader body, int maxMessageBytes, Func<IMessage, ReadOnlyMemory<byte>, long> parse)
{
    private const int PrefixBytes = 5;

    // A tag of one byte, and a length of up to five.
    private const int MaxFieldHeadBytes = 6;

    private readonly byte[] _head = new byte[PrefixBytes + MaxFieldHeadBytes];
    private long _unread;
    private int _fieldHeadBytes;

    /// <summary>Set where the current message is one length-delimited field and nothing else.</summary>
    public (int Number, long Length)? SoleField { get; private set; }

    /// <summary>Writes a message as this class reads it.</summary>
    public static void Frame(IMessage message, IBufferWriter<byte> output)
    {
        Span<byte> prefix = [0, 0, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(prefix[1..], message.CalculateSize());
        output.Write(prefix);
        message.WriteTo(output);
    }

    /// <summary>Moves to the next message, past whatever is left of the current one. False at the end.</summary>
    public async ValueTask<bool> MoveNextAsync(CancellationToken cancel)
    {
        await SkipAsync(_unread, cancel);
        var hasMessage = await PeekAsync(PrefixBytes, cancel);
        if (!hasMessage)
        {
            return false;
        }

        if (_head[0] != 0)
        {
            throw new RpcException(new Status(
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
        var objectBytes = parse(message, bytes);
        lease.Reserve(objectBytes, "request");
        return message;
    }

    /// <summary>Moves to the payload of the current message's sole field.</summary>
    public ValueTask EnterFieldAsync(CancellationToken cancel) => SkipAsync(_fieldHeadBytes, cancel);

    /// <summary>Fills <paramref name="destination"/> with the next bytes of the current message.</summary>
    public async ValueTask CopyAsync(Memory<byte> destination, CancellationToken cancel)
    {
        while (!destination.IsEmpty)
        {
            var read = await body.ReadAsync(cancel);
            var part = Take(read, destination.Length);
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
            var read = await body.ReadAsync(cancel);
            var part = Take(read, count);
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

    /// <summary>Copies the next bytes to the head, and leaves them unread. False at the end.</summary>
    private async ValueTask<bool> PeekAsync(int count, CancellationToken cancel)
    {
        var buffer = (await body.ReadAtLeastAsync(count, cancel)).Buffer;
        var available = Math.Min(buffer.Length, count);
        buffer.Slice(0, available).CopyTo(_head);
        body.AdvanceTo(buffer.Start);
        if (available > 0 && available < count)
        {
            throw Truncated();
        }

        return available == count;
    }

    private void ReadFieldHead(ReadOnlySpan<byte> head)
    {
        SoleField = null;
        _fieldHeadBytes = 0;
        var hasTag = BorrowingParser.TryReadVarint(head, ref _fieldHeadBytes, out var tag);
        if (!hasTag || WireFormat.GetTagWireType((uint)tag) != WireFormat.WireType.LengthDelimited)
        {
            return;
        }

        var hasLength = BorrowingParser.TryReadVarint(head, ref _fieldHeadBytes, out var length);
        if (hasLength && (long)length == _unread - _fieldHeadBytes)
        {
            SoleField = (WireFormat.GetTagFieldNumber((uint)tag), (long)length);
        }
    }
}
