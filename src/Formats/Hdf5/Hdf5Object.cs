using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.Hdf5;

internal enum MessageType
{
    Dataspace = 1,
    LinkInfo = 2,
    Datatype = 3,
    OldFillValue = 4,
    FillValue = 5,
    Link = 6,
    ExternalFiles = 7,
    Layout = 8,
    Filters = 11,
    Attribute = 12,
    Continuation = 16,
    SymbolTable = 17,
    AttributeInfo = 21,
}

/// <summary>A group, dataset or named type: the messages of its object header.</summary>
internal sealed class Hdf5Object
{
    private const int SharedFlag = 2;
    private const int HardLink = 0;
    private const int SoftLink = 1;

    private readonly List<(MessageType Type, bool IsShared, long Position)> messages = [];

    public Hdf5Object(Hdf5File file, long address)
    {
        File = file;
        Address = address;
        bool isOld = file.At(address).Byte() == 1;
        var start = isOld ? file.At(address + 8) : file.At(address, "OHDR").Skip(1);
        int headerSize = 8;
        long size;
        if (isOld)
        {
            size = start.Take(8).Word();
        }
        else
        {
            int flags = start.Byte();
            int timesSize = (flags & 32) != 0 ? 16 : 0;
            int limitsSize = (flags & 16) != 0 ? 4 : 0;
            size = start.Skip(timesSize + limitsSize).Number(1 << (flags & 3));
            headerSize = (flags & 4) != 0 ? 6 : 4;
        }

        List<(long Start, long Size)> blocks = [(start.Position, size)];
        for (var index = 0; index < blocks.Count; index++)
        {
            var block = file.At(blocks[index].Start);
            long end = block.Position + blocks[index].Size;
            while (block.Position + headerSize <= end)
            {
                var header = block.Take(headerSize);
                var type = (MessageType)header.Number(isOld ? 2 : 1);
                var body = block.Take(header.Short());
                messages.Add((type, (header.Byte() & SharedFlag) != 0, body.Position));
                if (type == MessageType.Continuation)
                {
                    // In the new form, a block starts with a signature and ends with a checksum.
                    long next = body.Address();
                    long length = body.Length();
                    blocks.Add(isOld ? (next, length) : (next + 4, length - 8));
                }

                if (messages.Count > Math.Min(file.Size / headerSize, 1 << 20))
                {
                    throw new InvalidDataException("an object's header runs in a circle");
                }
            }
        }
    }

    public Hdf5File File { get; }

    public long Address { get; }

    public bool IsDataset => messages.Exists(message => message.Type == MessageType.Layout);

    /// <summary>The contents of a dataset.</summary>
    public PackedArray Data()
    {
        var (shape, largest) = Dataspace(Require(MessageType.Dataspace));
        var type = Datatypes.Read(Require(MessageType.Datatype));
        return new PackedArray(shape, type, () => Storage.Read(this, Shapes.Bounded(shape).Shape, largest, type.Size));
    }

    /// <summary>The members of a group. Each has an address, or else a path if it is a soft link.</summary>
    public IEnumerable<(string Name, long Address, string? Path)> Links()
    {
        if (Find(MessageType.SymbolTable) is not { } table)
        {
            return All(MessageType.Link).Concat(Dense(MessageType.LinkInfo, orderSize: 8, idOffset: 4)).Select(Link);
        }

        long tree = table.Address();
        long names = File.At(table.Address(), "HEAP").Skip(4 + (2 * File.LengthSize)).Address();
        return Symbols(tree, names);
    }

    public IEnumerable<(string Name, Func<PackedArray> Data)> Attributes() =>
        All(MessageType.Attribute).Concat(Dense(MessageType.AttributeInfo, orderSize: 2, idOffset: 0))
            .Select(Attribute);

    public Cursor? Find(MessageType type) => All(type).FirstOrDefault();

    public Cursor Require(MessageType type) => Find(type) ?? throw new InvalidDataException($"it has no {type}");

    private static (long[] Shape, long[] Largest) Dataspace(Cursor message)
    {
        byte version = message.Byte();
        byte rank = message.Byte();
        byte flags = message.Byte();
        byte kind = message.Byte();
        long[] Lengths() => [.. Enumerable.Range(0, rank).Select(_ => message.Length())];

        message.Skip(version == 1 ? 4 : 0);
        var shape = version > 1 && kind == 2 ? [0] : Lengths();
        var largest = (flags & 1) != 0 ? Lengths() : shape;
        return shape.Zip(largest).All(axis => axis.First >= 0 && (ulong)axis.First <= (ulong)axis.Second)
            ? (shape, largest)
            : throw new InvalidDataException("impossible shape");
    }

    private static (string, long, string?) Link(Cursor message)
    {
        var flags = message.Skip(1).Byte();
        var kind = (flags & 8) != 0 ? message.Byte() : HardLink;
        int orderSize = (flags & 4) != 0 ? 8 : 0;
        int encodingSize = (flags & 16) != 0 ? 1 : 0;
        message.Skip(orderSize + encodingSize);
        var name = message.Name(message.Number(1 << (flags & 3)));
        return kind switch
        {
            HardLink => (name, message.Address(), null),
            SoftLink => (name, Hdf5File.Undefined, message.Name(message.Short())),
            _ => (name, Hdf5File.Undefined, null),
        };
    }

    private (string, Func<PackedArray>) Attribute(Cursor message)
    {
        byte version = message.Byte();
        byte flags = message.Byte();
        var sizes = message.Numbers(3, 2);
        message.Skip(version > 2 ? 1 : 0);
        long[] starts = [.. sizes.Select(size => message.Take(version == 1 ? Cursor.Aligned(size) : size).Position)];
        PackedArray Data()
        {
            var type = Datatypes.Read(Body(MessageType.Datatype, version > 1 && (flags & 1) != 0, starts[1]));
            var (shape, _) = Dataspace(Body(MessageType.Dataspace, version > 1 && (flags & 2) != 0, starts[2]));
            byte[] Load() => message.Take(0).Bytes((long)Shapes.Bounded(shape).Count * type.Size);
            return new PackedArray(shape, type, Load);
        }

        return (File.At(starts[0]).Name(sizes[0]), Data);
    }

    private IEnumerable<Cursor> All(MessageType type) => messages.Where(message => message.Type == type)
        .Select(message => Body(type, message.IsShared, message.Position));

    // A shared message, such as a named type, lies in another object's header.
    private Cursor Body(MessageType type, bool isShared, long position)
    {
        var body = File.At(position);
        if (!isShared)
        {
            return body;
        }

        byte version = body.Byte();
        byte kind = body.Byte();
        if (version >= 3 && kind != 2)
        {
            throw new InputException("shared object header messages cannot be read. Save it without that option.");
        }

        body.Skip(version == 1 ? 6 + File.LengthSize : 0);
        var owner = new Hdf5Object(File, body.Address());
        return File.At(owner.messages.FirstOrDefault(other => other.Type == type, (type, false, -1)).Position);
    }

    // Many links or attributes go into a fractal heap, with a B-tree of their IDs.
    private IEnumerable<Cursor> Dense(MessageType type, int orderSize, int idOffset)
    {
        if (Find(type) is not { } info)
        {
            return [];
        }

        bool tracksOrder = (info.Skip(1).Byte() & 1) != 0;
        long heap = info.Skip(tracksOrder ? orderSize : 0).Address();
        if (heap < 0)
        {
            return [];
        }

        var records = BTrees.Records(File, info.Address());
        return records.Select(entry => Heaps.Fractal(File, heap, entry.Record.Skip(idOffset)));
    }

    private IEnumerable<(string, long, string?)> Symbols(long tree, long names)
    {
        foreach (var entry in BTrees.Entries(File, tree, File.LengthSize))
        {
            var node = File.At(entry.Skip(File.LengthSize).Address(), "SNOD").Skip(2);
            for (var count = node.Short(); count > 0; count--)
            {
                var name = File.At(names + node.Length()).Name();
                long address = node.Address();
                bool isSoft = node.Word() == 2;
                var path = node.Skip(4).Take(16).Word();
                yield return (name, address, isSoft ? File.At(names + path).Name() : null);
            }
        }
    }
}
