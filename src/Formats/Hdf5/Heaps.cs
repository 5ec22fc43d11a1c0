namespace RisGrpc.Formats.Hdf5;

/// <summary>Finds objects in HDF5's heaps.</summary>
internal static class Heaps
{
    /// <summary>Follows an item of variable length into the global heap.</summary>
    public static (long Count, Func<byte[]> Bytes) Global(Hdf5File file, byte[] item, int elementSize)
    {
        var fields = (file with { Stream = new MemoryStream(item), Origin = 0 }).At(0);
        long count = fields.Word();
        long address = fields.Address();
        int index = (int)fields.Word();
        byte[] Read() => file.At(Collection(file, address).GetValueOrDefault(index, -1)).Bytes(count * elementSize);
        return (count, () => count == 0 ? [] : Read());
    }

    /// <summary>Follows an ID into a fractal heap, which holds the links or attributes of a large object.</summary>
    public static Cursor Fractal(Hdf5File file, long address, Cursor id)
    {
        var header = file.At(address, "FRHP").Skip(1);
        int idSize = header.Short();
        bool filtered = header.Short() > 0;
        var hugeObjects = header.Skip(5 + file.LengthSize).Address();
        var width = header.Skip((9 * file.LengthSize) + file.AddressSize).Short();
        long firstSize = header.Length();
        long largestDirect = header.Length();
        int offsetSize = (header.Short() + 7) / 8;
        long block = header.Skip(2).Address();
        bool direct = header.Short() == 0;
        var kind = id.Byte() >> 4;
        if (filtered || kind > 1 || width == 0 || firstSize is <= 0 or > int.MaxValue)
        {
            throw new InvalidDataException("a heap cannot be read");
        }

        if (kind == 1)
        {
            return file.At(idSize > file.AddressSize + file.LengthSize ? id.Address()
                : Huge(file, hugeObjects, id.Number(Math.Min(idSize - 1, 8))));
        }

        // A table of blocks has two rows of the first size, and then rows that double. Large blocks are tables again.
        var offset = id.Number(offsetSize) & ((1L << 56) - 1);
        for (var depth = 0; !direct; depth++)
        {
            var row = offset < width * firstSize ? 0 : (int)long.Log2(offset / (width * firstSize)) + 1;
            var size = firstSize << Math.Max(row - 1, 0);
            long inRow = row == 0 ? offset : offset - (width * size);
            long column = inRow / size;
            offset = inRow % size;
            var table = file.At(depth < 64 ? block : -1, "FHIB").Skip(1 + file.AddressSize + offsetSize);
            block = table.Skip(((row * width) + column) * file.AddressSize).Address();
            direct = size <= largestDirect;
        }

        return file.At(block, "FHDB").Skip(offset - 4);
    }

    private static long Huge(Hdf5File file, long tree, long key) => BTrees.Records(file, tree)
        .Select(entry => (Address: entry.Record.Address(), Key: entry.Record.Skip(file.LengthSize).Length()))
        .FirstOrDefault(entry => entry.Key == key, (Address: Hdf5File.Undefined, Key: 0)).Address;

    private static Dictionary<int, long> Collection(Hdf5File file, long address)
    {
        if (file.Collections.TryGetValue(address, out var known))
        {
            return known;
        }

        long end = address + file.At(address, "GCOL").Skip(4).Length();
        long headerSize = Cursor.Aligned(8 + file.LengthSize);
        var objects = new Dictionary<int, long>();
        long next = address + headerSize;
        while (next + headerSize <= end)
        {
            // Object 0 is the free space at the end.
            var entry = file.At(next);
            int index = entry.Short();
            if (index == 0 || objects.ContainsKey(index))
            {
                break;
            }

            objects[index] = next + headerSize;
            next += headerSize + Cursor.Aligned(entry.Skip(6).Length());
        }

        file.Collections[address] = objects;
        return objects;
    }
}
