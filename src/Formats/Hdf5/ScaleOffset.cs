namespace RisGrpc.Formats.Hdf5;

/// <summary>HDF5's scale-offset filter, which keeps (x − min) · 10^digits as an integer of few bits.</summary>
internal static class ScaleOffset
{
    private const int HeaderSize = 21;

    public static byte[] Decode(byte[] bytes, long[] settings, int chunkSize)
    {
        if (settings is not [_, var digits, var count, var kind, 1 or 2 or 4 or 8, _, var order, var hasFill, _, _, ..]
            || count * settings[4] != chunkSize)
        {
            throw new InvalidDataException("its scale-offset filter cannot be read");
        }

        int size = (int)settings[4];
        bool isFloat = kind == 1;
        long fill = settings[8] | (settings[9] << 32);
        if (!isFloat && digits == 8 * size)
        {
            return bytes;
        }

        var width = bytes.Length >= HeaderSize && bytes[0] <= 8 * size ? bytes[0] : throw new EndOfStreamException();
        long least = BitConverter.ToInt64(bytes, 5);
        double scale = Math.Pow(10, (int)digits);
        long Restore(long code) => (isFloat, size) switch
        {
            _ when hasFill == 1 && code == (1L << width) - 1 => fill,
            (true, 8) => BitConverter.DoubleToInt64Bits((code / scale) + BitConverter.Int64BitsToDouble(least)),
            (true, _) =>
                BitConverter.SingleToInt32Bits((code / (float)scale) + BitConverter.Int32BitsToSingle((int)least)),
            _ => code + least,
        };

        // Numbers that need all their bits are kept as they were, with the lowest byte first.
        var bits = new BitReader(bytes, HeaderSize);
        var items = new byte[chunkSize];
        bool isWhole = width == 8 * size;
        bool isBigEndian = (order == 1) != isWhole;
        for (var at = 0; at < chunkSize; at += size)
        {
            var code = bits.Read(width);
            BitReader.Store(isWhole ? code : Restore(code), items.AsSpan(at, size), isBigEndian);
        }

        return items;
    }
}
