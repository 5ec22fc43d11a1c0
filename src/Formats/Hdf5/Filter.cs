using System.Buffers.Binary;
using System.IO.Compression;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.Hdf5;

/// <summary>A step that chunks went through as they were written: any that h5py has without a plug-in.</summary>
/// <param name="Id">As The HDF Group registers it.</param>
/// <param name="Name">As the file gives it, if it does.</param>
/// <param name="Settings">Its parameters.</param>
internal sealed record Filter(int Id, string Name, long[] Settings)
{
    /// <summary>The most that filters add to a chunk before it is compressed: a header and a checksum.</summary>
    private const int Margin = 32;

    private string PlugIn => Id switch
    {
        _ when Name != "" => Name.Split(';')[0],
        5 => "nbit",
        307 => "bzip2",
        32001 => "blosc",
        32004 => "lz4",
        32015 => "zstd",
        _ => "a plug-in",
    };

    public static Filter[] Pipeline(Cursor? message)
    {
        if (message is null)
        {
            return [];
        }

        bool isOld = message.Byte() == 1;
        var filters = new Filter[message.Byte()];
        message.Skip(isOld ? 6 : 0);
        for (int index = 0; index < filters.Length; index++)
        {
            int id = message.Short();
            int nameSize = isOld || id >= 256 ? message.Short() : 0;
            int settings = message.Skip(2).Short();
            filters[index] = new Filter(id, message.Name(nameSize), message.Numbers(settings, 4));
            message.Skip(isOld ? 4 * (settings % 2) : 0);
        }

        return filters;
    }

    /// <param name="bytes">What the filter gave.</param>
    /// <param name="chunkSize">The size of the chunk before all filters.</param>
    public byte[] Undo(byte[] bytes, int chunkSize)
    {
        var most = (int)Math.Min((long)chunkSize + Margin, Array.MaxLength);
        var inflated = (int)Math.Min(most, (long)bytes.Length * ForwardStream.MaxInflation);
        return (Id, Settings) switch
        {
            (1, _) => Inflate(bytes, new byte[inflated]),
            (2, [> 0 and <= int.MaxValue and var itemSize, ..]) => Unshuffle(bytes, (int)itemSize),
            (3, _) => Verify(bytes),
            (4, _) => Szip.Decode(bytes, Settings, most),

            // N-bit packing, of a type that has no bits to spare.
            (5, [_, 1, ..]) => bytes,
            (6, _) => ScaleOffset.Decode(bytes, Settings, chunkSize),
            (32000, _) => Lzf(bytes, new byte[inflated]),
            _ => throw new InputException(
                $"it needs the HDF5 filter {Id} ({PlugIn}). Save it again uncompressed, or with gzip or lzf."),
        };
    }

    /// <summary>Shuffled bytes are the first byte of every item, then the second, and so on.</summary>
    public static byte[] Unshuffle(byte[] bytes, int itemSize)
    {
        var items = (byte[])bytes.Clone();
        int count = bytes.Length / itemSize;
        for (var part = 0; part < itemSize && count > 0; part++)
        {
            for (var item = 0; item < count; item++)
            {
                items[(item * itemSize) + part] = bytes[(part * count) + item];
            }
        }

        return items;
    }

    private static byte[] Inflate(byte[] bytes, byte[] output)
    {
        using var zlib = new ZLibStream(new MemoryStream(bytes), CompressionMode.Decompress);
        return output[..zlib.ReadAtLeast(output, output.Length, throwOnEndOfStream: false)];
    }

    /// <summary>Fletcher's checksum: the sum of the 16-bit words, and that of its partial sums, mod 65535.</summary>
    private static byte[] Verify(byte[] bytes)
    {
        var data = bytes.Length >= 4 ? bytes[..^4] : throw new EndOfStreamException();
        int sum = 0;
        long sumOfSums = 0L;
        for (var at = 0; at < data.Length; at += 2)
        {
            sum = (sum + (data[at] << 8) + (at + 1 < data.Length ? data[at + 1] : 0)) % 65535;
            sumOfSums += sum;
        }

        var saved = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(^4));
        return (saved & 0xFFFF) % 65535 == sum && (saved >> 16) % 65535 == sumOfSums % 65535 ? data
            : throw new InvalidDataException("wrong checksum");
    }

    /// <summary>A control byte under 32 starts a literal run. Others give the length and distance of a copy.</summary>
    private static byte[] Lzf(byte[] bytes, byte[] output)
    {
        int read = 0;
        int written = 0;
        int Next()
        {
            read++;
            return read <= bytes.Length ? bytes[read - 1] : throw new EndOfStreamException();
        }

        while (read < bytes.Length)
        {
            int control = Next();
            int length = control + 1;
            int distance = 0;
            if (control >= 32)
            {
                int extraLength = control >= 224 ? Next() : 0;
                length = (control >> 5) + extraLength + 2;
                distance = ((control & 31) << 8) + Next() + 1;
            }

            if (distance > written || length > output.Length - written)
            {
                throw new InvalidDataException("a chunk cannot be expanded");
            }

            for (int end = written + length; written < end; written++)
            {
                output[written] = distance == 0 ? (byte)Next() : output[written - distance];
            }
        }

        return output[..written];
    }
}
