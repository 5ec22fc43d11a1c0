using System.Text;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.Hdf5;

/// <summary>Reads HDF5's datatype message.</summary>
internal static class Datatypes
{
    private enum Class
    {
        Integer,
        Float,
        Time,
        String,
        BitField,
        Opaque,
        Compound,
        Reference,
        Enumeration,
        Sequence,
        Array,
        Complex,
    }

    public static ItemType Read(Cursor message, int depth = 0)
    {
        byte classAndVersion = message.Byte();
        int bits = (int)message.Number(3);
        long size = message.Word();
        if (size is <= 0 or > int.MaxValue / 8 || depth > Limits.MaxDepth)
        {
            throw Unknown();
        }

        var header = new Header((Class)(classAndVersion & 15), classAndVersion >> 4, bits, (int)size, depth);
        var type = header.Class switch
        {
            Class.Integer or Class.BitField => Integer(message, header),
            Class.Float => Float(message, header),
            Class.Time => Skipped(message, header, 2),
            Class.Opaque => Skipped(message, header, bits & 255),
            Class.String => new ItemType.Text(header.Size, Encoding.UTF8),
            Class.Compound => Compound(message, header),
            Class.Reference => (bits & 15) == 0 && size <= 8 ? new ItemType.Reference(header.Size) : header.Unread,
            Class.Enumeration => Enumeration(message, header),
            Class.Sequence => Sequence(message, header),
            Class.Array => FixedArray(message, header),
            Class.Complex => ComplexNumber(message, header),
            _ => throw Unknown(),
        };
        return type.Size == size ? type : throw Unknown();
    }

    private static InvalidDataException Unknown() => new InvalidDataException("a datatype cannot be read");

    private static ItemType Integer(Cursor message, Header header)
    {
        int firstBit = message.Short();
        int bitCount = message.Short();
        char code = (header.Bits & 8) != 0 ? 'i' : 'u';
        return firstBit == 0 && bitCount == 8 * header.Size ? header.Number(code) : header.Unread;
    }

    // Only IEEE's widths of the mantissa: bfloat16 is as long as a half.
    private static ItemType Float(Cursor message, Header header)
    {
        int mantissa = message.Take(12).Skip(7).Byte();
        bool isVax = (header.Bits & 64) != 0;
        bool isIeee = !isVax && (header.Size, mantissa) is (2, 10) or (4, 23) or (8, 52);
        return isIeee ? header.Number('f') : header.Unread;
    }

    private static ItemType Skipped(Cursor message, Header header, int bytes)
    {
        message.Skip(bytes);
        return header.Unread;
    }

    private static ItemType.Compound Compound(Cursor message, Header header)
    {
        var members = Enumerable.Range(0, header.MemberCount).Select(_ => Member(message, header));
        return new ItemType.Compound(header.Size, [.. members]);
    }

    private static ItemType.Member Member(Cursor message, Header owner)
    {
        string name = message.Name(aligned: owner.Version < 3);
        long offset = message.Number(owner.Version < 3 ? 4 : Cursor.BytesFor(owner.Size));
        long[] shape = [];
        if (owner.Version == 1)
        {
            int rank = message.Byte();
            shape = [.. message.Skip(11).Numbers(4, 4).Take(rank)];
        }

        var type = Block(shape, Read(message, owner.Depth + 1));
        return offset + type.Size <= owner.Size ? new ItemType.Member(name, (int)offset, type) : throw Unknown();
    }

    /// <summary>It is read as its numbers, so its names and values are passed over.</summary>
    private static ItemType Enumeration(Cursor message, Header header)
    {
        var type = Read(message, header.Depth + 1);
        for (int index = 0; index < header.MemberCount; index++)
        {
            message.Name(aligned: header.Version < 3);
        }

        message.Skip((long)header.MemberCount * header.Size);
        return type;
    }

    private static ItemType.Sequence Sequence(Cursor message, Header header)
    {
        var element = Read(message, header.Depth + 1);
        var file = message.File;
        bool isText = (header.Bits & 15) != 0;
        return new ItemType.Sequence(
            8 + file.AddressSize, isText ? null : element, item => Heaps.Global(file, item, element.Size));
    }

    private static ItemType FixedArray(Cursor message, Header header)
    {
        int rank = message.Byte();
        var lengths = header.Version < 3 ? message.Skip(3).Take(8 * rank) : message;
        long[] shape = lengths.Numbers(rank, 4);
        return Block(shape, Read(message, header.Depth + 1));
    }

    private static ItemType ComplexNumber(Cursor message, Header header)
    {
        var part = Read(message, header.Depth + 1);
        bool isCartesian = (header.Bits & 6) == 0;
        return isCartesian ? ItemType.ComplexOf(part) : header.Unread;
    }

    private static ItemType Block(long[] shape, ItemType element)
    {
        if (shape is [])
        {
            return element;
        }

        double size = Shapes.CountOf(shape) * element.Size;
        if (size > int.MaxValue || shape.Contains(0))
        {
            throw Unknown();
        }

        return new ItemType.Block((int)size, shape, element);
    }

    /// <summary>What every datatype starts with. The meaning of its bits depends on its class.</summary>
    private sealed record Header(Class Class, int Version, int Bits, int Size, int Depth)
    {
        public int MemberCount => Bits & 0xFFFF;

        /// <summary>A type that is listed by its name, and holds nothing that can be read.</summary>
        public ItemType Unread =>
            new ItemType.Other(Size, $"HDF5 {Class.ToString().ToLowerInvariant()} of {Size} bytes");

        public ItemType Number(char code) => ItemType.Of(new NumberFormat(code, Size, BigEndian: (Bits & 1) != 0));
    }
}
