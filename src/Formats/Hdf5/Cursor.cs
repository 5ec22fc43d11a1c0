using System.Text;

namespace RisGrpc.Formats.Hdf5;

/// <summary>Reads fields in turn, as the "HDF5 File Format Specification" lays them out.</summary>
internal sealed class Cursor(Hdf5File file, long position)
{
    public Hdf5File File => file;

    public long Position { get; private set; } = position;

    /// <summary>The fewest bytes that hold a number.</summary>
    public static int BytesFor(long number) => ((int)long.Log2(Math.Max(number, 1)) / 8) + 1;

    public static long Aligned(long size) => (size + 7) & ~7L;

    public Cursor Skip(long count)
    {
        Position += count;
        return this;
    }

    /// <summary>A cursor here, while this one moves on.</summary>
    public Cursor Take(long count)
    {
        var here = new Cursor(file, Position);
        Position += count;
        return here;
    }

    public byte Byte() => (byte)Number(1);

    public int Short() => (int)Number(2);

    public long Word() => Number(4);

    public long Address() => OrUndefined(file.AddressSize);

    public long Length() => OrUndefined(file.LengthSize);

    public long Number(int size)
    {
        if (size is < 0 or > 8)
        {
            throw new InvalidDataException("a number is too long");
        }

        Span<byte> bytes = stackalloc byte[8];
        Seek(size).ReadExactly(bytes[..size]);
        return BitConverter.ToInt64(bytes);
    }

    public long[] Numbers(int count, int size) => [.. Enumerable.Range(0, count).Select(_ => Number(size))];

    public byte[] Bytes(long count)
    {
        var stream = Seek(count);
        var bytes = new byte[count];
        stream.ReadExactly(bytes);
        return bytes;
    }

    public string Name(long size) => Encoding.UTF8.GetString(Bytes(size <= ushort.MaxValue ? size : -1)).TrimEnd('\0');

    /// <summary>A name that a zero byte ends.</summary>
    public string Name(bool aligned = false)
    {
        var probe = Take(0);
        int size = 1;
        while (probe.Byte() != 0)
        {
            size++;
        }

        return Take(aligned ? Aligned(size) : size).Name(size);
    }

    /// <summary>A number with all its bits set is undefined. Of 8 bytes, it is -1 already.</summary>
    private long OrUndefined(int size)
    {
        long number = Number(size);
        return size < 8 && number == (1L << (8 * size)) - 1 ? Hdf5File.Undefined : number;
    }

    private Stream Seek(long count)
    {
        if (Position < 0 || count < 0 || count > Array.MaxLength || Position > file.Size - count)
        {
            throw new InvalidDataException("it points outside itself");
        }

        file.Stream.Position = file.Origin + Position;
        Position += count;
        return file.Stream;
    }
}
