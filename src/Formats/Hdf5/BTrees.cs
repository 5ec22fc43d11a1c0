namespace RisGrpc.Formats.Hdf5;

/// <summary>Lists HDF5's B-trees, which index large groups, attributes and chunks.</summary>
internal static class BTrees
{
    /// <summary>Each entry of a tree of version 1: a key, and then the address of what it stands for.</summary>
    public static IEnumerable<Cursor> Entries(Hdf5File file, long root, int keySize)
    {
        var pending = new Stack<long>([root]);
        var seen = new HashSet<long>();
        while (pending.TryPop(out var address))
        {
            var node = Visit(file, address, "TREE", seen).Skip(1);
            byte level = node.Byte();
            int count = node.Short();
            node.Skip(2 * file.AddressSize);
            for (var index = 0; index < count; index++)
            {
                var entry = node.Take(keySize + file.AddressSize);
                if (level == 0)
                {
                    yield return entry;
                }
                else
                {
                    pending.Push(entry.Skip(keySize).Address());
                }
            }
        }
    }

    /// <summary>Each record of a tree of version 2, with its size.</summary>
    public static IEnumerable<(Cursor Record, int Size)> Records(Hdf5File file, long address)
    {
        const int Overhead = 10;
        var header = file.At(address, "BTHD").Skip(2);
        long nodeSize = header.Word();
        int size = header.Short();
        int height = header.Short();
        if (size == 0 || height > 16)
        {
            throw new InvalidDataException("an index cannot be read");
        }

        // A pointer counts its child's records, and those of the whole subtree, in as few bytes as could be needed.
        var most = (nodeSize - Overhead) / size;
        int countSize = Cursor.BytesFor(most);
        var totalSizes = new int[height + 1];
        for (var level = 1; level <= height; level++)
        {
            var pointer = file.AddressSize + countSize + totalSizes[level - 1];
            var records = (nodeSize - Overhead - pointer) / (size + pointer);
            most = ((records + 1) * most) + records;
            totalSizes[level] = Cursor.BytesFor(most);
        }

        var pending = new Stack<(long Address, long Count, int Level)>();
        long root = header.Skip(2).Address();
        int rootCount = header.Short();
        pending.Push((root, rootCount, height));
        var seen = new HashSet<long>();
        while (pending.Count > 0 && pending.Peek().Address != Hdf5File.Undefined)
        {
            var next = pending.Pop();
            var node = Visit(file, next.Address, next.Level == 0 ? "BTLF" : "BTIN", seen).Skip(2);
            for (var index = 0L; index < next.Count; index++)
            {
                yield return (node.Take(size), size);
            }

            for (var index = 0L; next.Level > 0 && index <= next.Count; index++)
            {
                pending.Push((node.Address(), node.Number(countSize), next.Level - 1));
                node.Skip(totalSizes[next.Level - 1]);
            }
        }
    }

    private static Cursor Visit(Hdf5File file, long address, string signature, HashSet<long> seen)
    {
        bool isNew = seen.Add(address);
        return isNew ? file.At(address, signature) : throw new InvalidDataException("an index runs in a circle");
    }
}
