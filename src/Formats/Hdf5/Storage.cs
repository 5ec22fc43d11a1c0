namespace RisGrpc.Formats.Hdf5;

/// <summary>Reads the bytes of a dataset, however they are laid out in the file.</summary>
internal static class Storage
{
    private const int Compact = 0;
    private const int Contiguous = 1;
    private const int Chunked = 2;

    /// <param name="dataset">Its header.</param>
    /// <param name="shape">As it is now.</param>
    /// <param name="largest">The shape to which it may grow.</param>
    /// <param name="itemSize">In bytes.</param>
    public static byte[] Read(Hdf5Object dataset, int[] shape, long[] largest, int itemSize)
    {
        var layout = dataset.Require(MessageType.Layout);
        int size = Boxes.Count(shape) * itemSize;
        var version = layout.Byte();
        var kind = layout.Skip(version < 3 ? 1 : 0).Byte();
        if (version > 5 || kind > Chunked || dataset.Find(MessageType.ExternalFiles) is not null)
        {
            var reason = version > 5 ? $"its layout has the unknown version {version}" : "its data lie in other files";
            throw new InputException($"{reason}. Save its numbers as a plain dataset, in h5py with libver='earliest'.");
        }

        layout.Skip(version < 3 ? 5 : 0);
        if (size == 0)
        {
            return [];
        }

        switch (kind)
        {
            case Compact:
                return layout.Skip(version < 3 ? 4 * (shape.Length + 2) : 2).Bytes(size);
            case Contiguous:
                long address = layout.Address();
                return address >= 0 ? dataset.File.At(address).Bytes(size) : Filled(dataset, size);
            default:
                var index = new ChunkIndex(layout, version, shape, largest, itemSize);
                return Assemble(dataset, index, [.. shape, itemSize]);
        }
    }

    /// <summary>Copies each chunk to its place. The bytes of an item count as one more axis.</summary>
    private static byte[] Assemble(Hdf5Object dataset, ChunkIndex index, int[] shape)
    {
        var filters = Filter.Pipeline(dataset.Find(MessageType.Filters));
        var bytes = Filled(dataset, Boxes.Count(shape));
        var tile = index.ChunkShape;
        int tileBytes = Boxes.Count(index.ChunkShape);
        foreach (var (place, address, size, skipped) in index.Chunks())
        {
            int[] corner = [.. place.Select((position, axis) => (int)position * tile[axis]), 0];
            int[] box = [.. corner.Select((start, axis) => Math.Min(tile[axis], shape[axis] - start))];
            var chunk = dataset.File.At(address).Bytes(size);
            bool wasFiltered = index.FiltersEdges || box.SequenceEqual(tile);
            for (int step = filters.Length - 1; step >= 0 && wasFiltered; step--)
            {
                if (((skipped >> step) & 1) == 0)
                {
                    chunk = filters[step].Undo(chunk, tileBytes);
                }
            }

            if (chunk.Length != tileBytes)
            {
                throw new InvalidDataException("a chunk has the wrong size");
            }

            int offset = corner.Index().Sum(axis => axis.Item * Boxes.Count(shape.AsSpan(axis.Index + 1)));
            Boxes.Copy<byte>(chunk, tile, bytes.AsSpan(offset), shape, box);
        }

        return bytes;
    }

    /// <summary>What was never written holds the fill value, by default zeros.</summary>
    private static byte[] Filled(Hdf5Object dataset, int size)
    {
        var message = FillValue(dataset);
        byte[] value = message?.Bytes(Math.Max((int)message.Word(), 0)) ?? [];
        byte[] bytes = new byte[size];
        if (value.AsSpan().ContainsAnyExcept((byte)0))
        {
            for (int at = 0; at <= size - value.Length; at += value.Length)
            {
                value.CopyTo(bytes, at);
            }
        }

        return bytes;
    }

    /// <summary>At the size of the fill value, which its bytes follow. Null if none is set.</summary>
    private static Cursor? FillValue(Hdf5Object dataset)
    {
        if (dataset.Find(MessageType.FillValue) is { } message)
        {
            int version = message.Byte();
            int isDefined = version < 3 ? message.Skip(2).Byte() : message.Byte() & 32;
            if (isDefined != 0)
            {
                return message;
            }
        }

        return dataset.Find(MessageType.OldFillValue);
    }
}
