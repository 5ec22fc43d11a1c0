using System.Buffers.Binary;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.Matlab;

/// <summary>One tagged run of bytes in a MAT file.</summary>
/// <param name="Type">What it holds.</param>
/// <param name="Body">Its bytes, to be read before the next element.</param>
/// <param name="BigEndian">The file's byte order.</param>
/// <param name="End">Where the next element starts.</param>
internal readonly record struct MatElement(MatType Type, ForwardStream Body, bool BigEndian, long End)
{
    public NumberFormat Format => Type switch
    {
        MatType.Int8 => new NumberFormat('i', 1, BigEndian),
        MatType.UInt8 => new NumberFormat('u', 1, BigEndian),
        MatType.Int16 => new NumberFormat('i', 2, BigEndian),
        MatType.UInt16 => new NumberFormat('u', 2, BigEndian),
        MatType.Int32 => new NumberFormat('i', 4, BigEndian),
        MatType.UInt32 => new NumberFormat('u', 4, BigEndian),
        MatType.Int64 => new NumberFormat('i', 8, BigEndian),
        MatType.UInt64 => new NumberFormat('u', 8, BigEndian),
        MatType.Single => new NumberFormat('f', 4, BigEndian),
        MatType.Double => new NumberFormat('f', 8, BigEndian),
        _ => throw new InvalidDataException($"data of type {(int)Type} where numbers belong"),
    };

    public static MatElement Next(ForwardStream stream, bool bigEndian)
    {
        uint Word() => bigEndian
            ? BinaryPrimitives.ReadUInt32BigEndian(stream.ReadBytes(4))
            : BinaryPrimitives.ReadUInt32LittleEndian(stream.ReadBytes(4));

        // Up to four bytes of data may share eight with their tag, whose upper half is then their count.
        var tag = Word();
        var small = tag > ushort.MaxValue;
        var type = (MatType)(tag & ushort.MaxValue);
        var length = small ? tag >> 16 : Word();
        if (length > (small ? 4 : stream.Remaining))
        {
            throw new EndOfStreamException();
        }

        long padded = type switch
        {
            _ when small => 4,
            MatType.Compressed => length,
            _ => (length + 7L) / 8 * 8,
        };
        var end = Math.Min(stream.Position + padded, stream.Length);
        return new MatElement(type, new ForwardStream(stream, length), bigEndian, end);
    }

    /// <summary>Reads all of the next element, which must be short, and moves past it.</summary>
    public static (MatElement Element, byte[] Bytes) ReadNext(ForwardStream stream, bool bigEndian)
    {
        var element = Next(stream, bigEndian);
        var bytes = element.Body.Length <= Limits.MaxTextBytes
            ? element.Body.ReadBytes(element.Body.Length)
            : throw new InvalidDataException("an array's header is too long");
        stream.SkipTo(element.End);
        return (element, bytes);
    }

    public static long[] ReadIntegers(ForwardStream stream, bool bigEndian)
    {
        var (element, bytes) = ReadNext(stream, bigEndian);
        return element.Format.Size == 4 && bytes.Length is > 0 and <= 4 * Limits.MaxRank && bytes.Length % 4 == 0
            ? [.. bytes.Chunk(4).Select(word => (long)element.Format.Decode(word))]
            : throw new InvalidDataException("an array's header cannot be read");
    }
}
