using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;

namespace RisGrpc.Server.Wire;

/// <summary>
/// Parses a message so that its bytes fields are views of the input. The generated parsers copy each tensor into a
/// fresh large array, let a few megabytes of empty submessages grow into gigabytes of objects, and pass over fields
/// that they do not know, which would give a newer client the answer to another problem.
/// </summary>
internal static class BorrowingParser
{
    public const long MaxObjectBytes = 64 * ServerSettings.Mebibyte;

    private const int FirstTag = 1 << 3;
    private const int BytesPerSubmessage = 128;

    // A packed integer of one byte takes four in a list that grows by doubling, and is then copied once.
    private const int BytesPerScalarByte = 16;

    /// <summary>
    /// Fills <paramref name="message"/>, and returns an estimate of the memory that its objects take.
    /// </summary>
    public static long Merge(IMessage message, ReadOnlyMemory<byte> input)
    {
        long objectBytes = 0;
        try
        {
            Merge(message, "request", input, ref objectBytes);
        }
        catch (InvalidProtocolBufferException)
        {
            throw Malformed();
        }

        return objectBytes;
    }

    /// <summary>Reads a varint at <paramref name="position"/>, or returns false where there is no whole one.</summary>
    public static bool TryReadVarint(ReadOnlySpan<byte> input, ref int position, out ulong value)
    {
        value = 0;
        for (var shift = 0; shift < 64 && position < input.Length; shift += 7)
        {
            var next = input[position];
            position++;
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return true;
            }
        }

        return false;
    }

    private static void Merge(IMessage message, string name, ReadOnlyMemory<byte> input, ref long objectBytes)
    {
        var type = message.Descriptor;
        while (!input.IsEmpty)
        {
            var (tag, start, end) = NextField(input.Span);
            var number = WireFormat.GetTagFieldNumber(tag);
            if (type.FindFieldByNumber(number) is not { } field || !Fits(field, WireFormat.GetTagWireType(tag)))
            {
                throw Unknown(name, type, number);
            }

            if (field.FieldType == FieldType.Bytes)
            {
                Charge(ref objectBytes, BytesPerSubmessage);
                field.Accessor.SetValue(message, UnsafeByteOperations.UnsafeWrap(input[start..end]));
            }
            else if (field.FieldType == FieldType.Message)
            {
                Charge(ref objectBytes, BytesPerSubmessage);
                Merge(Submessage(message, field), field.Name, input[start..end], ref objectBytes);
            }
            else
            {
                Charge(ref objectBytes, (long)end * BytesPerScalarByte);
                message.MergeFrom(input.Span[..end]);
            }

            input = input[end..];
        }
    }

    /// <summary>To protobuf, a known number with another wire type is an unknown field too.</summary>
    private static bool Fits(FieldDescriptor field, WireFormat.WireType type)
    {
        var isPackedList = field.IsRepeated && type == WireFormat.WireType.LengthDelimited;
        return isPackedList || type == WireTypeOf(field.FieldType);
    }

    private static WireFormat.WireType WireTypeOf(FieldType type) => type switch
    {
        FieldType.Message or FieldType.Bytes or FieldType.String => WireFormat.WireType.LengthDelimited,
        FieldType.Double or FieldType.Fixed64 or FieldType.SFixed64 => WireFormat.WireType.Fixed64,
        FieldType.Float or FieldType.Fixed32 or FieldType.SFixed32 => WireFormat.WireType.Fixed32,
        _ => WireFormat.WireType.Varint,
    };

    private static RpcException Unknown(string name, MessageDescriptor type, int number) => Refusals.Invalid(
        name,
        $"has a field number {number} of {type.FullName} that this server, release {ServerInfo.Version}, does not " +
        "know. Upgrade the server, or leave out the newer feature.");

    private static RpcException Malformed() =>
        Refusals.Invalid("request", "is not a valid protobuf message of this call's request type");

    /// <summary>The first field's tag, and where its payload lies. A varint's payload counts as empty.</summary>
    private static (uint Tag, int Start, int End) NextField(ReadOnlySpan<byte> input)
    {
        var start = 0;
        var tag = ReadVarint(input, ref start);
        if (tag is < FirstTag or > uint.MaxValue)
        {
            throw Malformed();
        }

        ulong length = 0;
        switch (WireFormat.GetTagWireType((uint)tag))
        {
            case WireFormat.WireType.Varint:
                ReadVarint(input, ref start);
                break;
            case WireFormat.WireType.LengthDelimited:
                length = ReadVarint(input, ref start);
                break;
            case WireFormat.WireType.Fixed64:
                length = sizeof(long);
                break;
            case WireFormat.WireType.Fixed32:
                length = sizeof(int);
                break;
            default:
                throw Malformed();
        }

        if (length > (ulong)(input.Length - start))
        {
            throw Malformed();
        }

        return ((uint)tag, start, start + (int)length);
    }

    private static ulong ReadVarint(ReadOnlySpan<byte> input, ref int position)
    {
        var isWhole = TryReadVarint(input, ref position, out var value);
        return isWhole ? value : throw Malformed();
    }

    private static IMessage Submessage(IMessage parent, FieldDescriptor field)
    {
        var current = field.Accessor.GetValue(parent);
        if (current is IMessage existing)
        {
            return existing;
        }

        var child = field.MessageType.Parser.ParseFrom(ReadOnlySpan<byte>.Empty);
        if (current is IList list)
        {
            list.Add(child);
        }
        else
        {
            field.Accessor.SetValue(parent, child);
        }

        return child;
    }

    private static void Charge(ref long objectBytes, long bytes)
    {
        objectBytes += bytes;
        if (objectBytes > MaxObjectBytes)
        {
            throw Refusals.TooLarge("request", "holds more list entries and text than any network within the limits");
        }
    }
}
