namespace RisGrpc.Formats.Hdf5;

/// <summary>Reads bits, the highest of each byte first.</summary>
internal sealed class BitReader(byte[] bytes, int start)
{
    private long position = 8L * start;

    public long Read(int count)
    {
        if (position + count > 8L * bytes.Length)
        {
            throw new EndOfStreamException();
        }

        var value = 0L;
        while (count > 0)
        {
            var left = 8 - (int)(position & 7);
            var taken = Math.Min(left, count);
            value = (value << taken) | (byte)((bytes[position >> 3] >> (left - taken)) & ((1 << taken) - 1));
            position += taken;
            count -= taken;
        }

        return value;
    }

    /// <summary>Counts the zeros before the next one.</summary>
    public long Unary()
    {
        var zeros = 0L;
        while (Read(1) == 0)
        {
            zeros++;
        }

        return zeros;
    }

    /// <summary>Stores the low bytes of a number.</summary>
    public static void Store(long value, Span<byte> item, bool bigEndian)
    {
        for (var index = 0; index < item.Length; index++)
        {
            item[bigEndian ? item.Length - 1 - index : index] = (byte)(value >> (8 * index));
        }
    }
}
