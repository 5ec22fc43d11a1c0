namespace RisGrpc.Formats.Hdf5;

/// <summary>A chunk of a dataset.</summary>
/// <param name="Place">Its position in the grid of chunks.</param>
/// <param name="Address">Where it lies.</param>
/// <param name="Size">The bytes that it takes there.</param>
/// <param name="Skipped">A bit for each filter that was not applied to it.</param>
internal readonly record struct Chunk(long[] Place, long Address, long Size, long Skipped);

/// <summary>Finds the chunks of a dataset, in each of the six kinds of index.</summary>
internal sealed class ChunkIndex
{
    private const int ChecksumSize = 4;

    private readonly Hdf5File file;
    private readonly Kind kind;
    private readonly long address;
    private readonly long[] grid;
    private readonly long[] largestGrid;
    private readonly Chunk plain;

    /// <summary>Reads the layout message, from just after its class.</summary>
    public ChunkIndex(Cursor layout, int version, int[] shape, long[] largest, int itemSize)
    {
        file = layout.File;
        var flags = version < 4 ? 0 : layout.Byte();
        var rank = version < 3 ? shape.Length + 1 : layout.Byte();
        address = version < 4 ? layout.Address() : 0;
        var lengths = layout.Numbers(rank, version < 4 ? 4 : layout.Byte());
        if (rank != shape.Length + 1 || lengths[^1] != itemSize || lengths.Any(length => length < 1)
            || Shapes.CountOf(lengths) > Array.MaxLength)
        {
            throw new InvalidDataException("its chunks have an impossible shape");
        }

        ChunkShape = [.. lengths.Select(length => (int)length)];
        FiltersEdges = (flags & 1) == 0;
        grid = [.. shape.Zip(lengths, (length, step) => (length + step - 1) / step)];
        largestGrid = [.. largest.Zip(lengths, (length, step) => length < 0 ? length : (length + step - 1) / step)];
        plain = new Chunk(new long[shape.Length], 0, Boxes.Count(ChunkShape), 0);
        if (version >= 4)
        {
            kind = (Kind)layout.Byte();
            if (kind == Kind.Single && (flags & 2) != 0)
            {
                plain = plain with { Size = layout.Length(), Skipped = layout.Word() };
            }

            var settings = kind switch { Kind.Fixed => 1, Kind.Extensible => 5, Kind.Tree2 => 6, _ => 0 };
            address = layout.Skip(settings).Address();
        }
    }

    private enum Kind
    {
        Tree1,
        Single,
        Implicit,
        Fixed,
        Extensible,
        Tree2,
    }

    /// <summary>With the bytes of an item as a last axis.</summary>
    public int[] ChunkShape { get; }

    /// <summary>Whether chunks that reach past the dataset's edge went through its filters.</summary>
    public bool FiltersEdges { get; }

    /// <summary>The chunks that were written and lie within the dataset.</summary>
    public IEnumerable<Chunk> Chunks() =>
        Listed().Where(chunk => chunk.Address != Hdf5File.Undefined && IsInGrid(chunk));

    private IEnumerable<Chunk> Listed() => kind switch
    {
        _ when address == Hdf5File.Undefined => [],
        Kind.Tree1 => BTrees.Entries(file, address, 8 + (8 * ChunkShape.Length)).Select(FromKey),
        Kind.Single => [plain with { Address = address }],
        Kind.Implicit => Numbered(number => plain with { Address = address + (number * plain.Size) }),
        Kind.Fixed => Numbered(FixedArray()),
        Kind.Extensible => Numbered(ExtensibleArray()),
        Kind.Tree2 => BTrees.Records(file, address).Select(entry => FromRecord(entry.Record, entry.Size)),
        _ => throw new InvalidDataException("its index of chunks is of an unknown kind"),
    };

    private bool IsInGrid(Chunk chunk) => chunk.Place.Zip(grid).All(axis => (ulong)axis.First < (ulong)axis.Second);

    /// <summary>The highest bit of each byte comes first.</summary>
    private static bool IsSet(Cursor bitmap, long bit)
    {
        int bits = bitmap.Take(0).Skip(bit / 8).Byte();
        return (bits & (128 >> (int)(bit % 8))) != 0;
    }

    private static long PowerOfTwo(int bits) =>
        bits < 32 ? 1L << bits : throw new InvalidDataException("a page is too large");

    private Chunk FromKey(Cursor key)
    {
        long size = key.Word();
        long skipped = key.Word();
        var corner = key.Numbers(ChunkShape.Length, 8);
        long[] place = [.. corner[..^1].Zip(ChunkShape, (start, step) => start / step)];
        return new Chunk(place, key.Address(), size, skipped);
    }

    private Chunk FromRecord(Cursor record, int size)
    {
        var chunk = Entry(record, size - (8 * grid.Length));
        return chunk with { Place = record.Numbers(grid.Length, 8) };
    }

    private Chunk Entry(Cursor? entry, int size)
    {
        var chunk = plain with { Address = entry?.Address() ?? Hdf5File.Undefined };
        if (entry is null || size == file.AddressSize)
        {
            return chunk;
        }

        // With filters, the size takes the bytes that the rest leaves. Only their number differs in layout version 5.
        long filteredSize = entry.Number(size - file.AddressSize - 4);
        long skipped = entry.Word();
        return chunk with { Size = filteredSize, Skipped = skipped };
    }

    /// <summary>Chunks are numbered row by row in the grid of the largest shape, an unlimited axis first.</summary>
    private IEnumerable<Chunk> Numbered(Func<long, Chunk> find)
    {
        int[] order = [.. Enumerable.Range(0, grid.Length).OrderBy(axis => largestGrid[axis] != Hdf5File.Undefined)];
        var count = (long)Shapes.CountOf(grid);
        for (var index = 0L; index < count; index++)
        {
            var place = new long[grid.Length];
            long rest = index;
            for (var axis = grid.Length - 1; axis >= 0; axis--)
            {
                (rest, place[axis]) = long.DivRem(rest, grid[axis]);
            }

            var position = order.Aggregate(0L, (number, axis) => (number * largestGrid[axis]) + place[axis]);
            yield return find(position) with { Place = place };
        }
    }

    private Func<long, Chunk> FixedArray()
    {
        var header = file.At(address, "FAHD").Skip(2);
        byte size = header.Byte();
        long page = PowerOfTwo(header.Byte());
        long count = header.Length();
        long block = header.Address();
        Cursor? Locate(long number)
        {
            var data = file.At(number < count ? block : -1, "FADB").Skip(2 + file.AddressSize);
            var pages = count > page ? (count + page - 1) / page : 0;
            if (pages == 0)
            {
                return data.Skip(number * size);
            }

            var bitmap = data.Take((pages + 7) / 8);
            return IsSet(bitmap, number / page) ? InPage(data, number, page, size) : null;
        }

        return number => Entry(block == Hdf5File.Undefined ? null : Locate(number), size);
    }

    private Func<long, Chunk> ExtensibleArray()
    {
        var header = file.At(address, "EAHD").Skip(2);
        byte size = header.Byte();
        int offsetSize = (header.Byte() + 7) / 8;
        byte inIndex = header.Byte();
        long smallest = Math.Max(1L, header.Byte());
        byte pointers = header.Byte();
        long page = PowerOfTwo(header.Byte());
        long count = header.Skip(4 * file.LengthSize).Length();
        long root = header.Skip(file.LengthSize).Address();
        var inlineLevels = 2 * int.Log2(pointers);
        Cursor? Block(Cursor? pointer, string signature)
        {
            long block = pointer?.Address() ?? Hdf5File.Undefined;
            return block >= 0 ? file.At(block, signature).Skip(2 + file.AddressSize + offsetSize) : null;
        }

        // The index block holds the first entries. After them, level s has 2^⌊s/2⌋ data blocks of smallest · 2^⌈s/2⌉
        // entries. The index block points to the data blocks of the first levels, and to a super block for each other.
        Cursor? Locate(long number)
        {
            var index = file.At(root, "EAIB").Skip(2 + file.AddressSize);
            if (number < inIndex)
            {
                return index.Skip(number * size);
            }

            var level = (int)long.Log2(((number - inIndex) / smallest) + 1);
            var length = smallest << ((level + 1) / 2);
            var (block, entry) = long.DivRem(number - inIndex - (smallest * ((1L << level) - 1)), length);
            index.Skip(inIndex * size);
            if (level < inlineLevels)
            {
                block += Enumerable.Range(0, level).Sum(lower => 1L << (lower / 2));
                return Block(index.Skip(block * file.AddressSize), "EADB")?.Skip(entry * size);
            }

            var super = Block(index.Skip(((2 * (pointers - 1)) + level - inlineLevels) * file.AddressSize), "EASB");
            var pages = length > page ? length / page : 0;
            var bitmap = super?.Take(((pages + 7) / 8) << (level / 2));
            var data = Block(super?.Skip(block * file.AddressSize), "EADB");
            if (data is null || pages == 0)
            {
                return data?.Skip(entry * size);
            }

            return IsSet(bitmap!, (block * pages) + (entry / page)) ? InPage(data, entry, page, size) : null;
        }

        return number => Entry(number < count ? Locate(number) : null, size);
    }

    /// <summary>A long block is split into pages. A checksum ends its header and each page.</summary>
    private static Cursor InPage(Cursor data, long entry, long page, int size) =>
        data.Skip((entry * size) + (((entry / page) + 1) * ChecksumSize));
}
