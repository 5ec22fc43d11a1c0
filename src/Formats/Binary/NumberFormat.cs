using System.Numerics;
using System.Runtime.InteropServices;

namespace RisGrpc.Formats.Binary;

/// <summary>How one real number is stored. Codes are NumPy's: 'f' float, 'i' signed, 'u' unsigned.</summary>
internal readonly record struct NumberFormat(char Code, int Size, bool BigEndian)
{
    public bool IsKnown => Code == 'f' ? Size is 2 or 4 or 8 : Code is 'i' or 'u' && Size is 1 or 2 or 4 or 8;

    public string Name(bool complex) => (complex, Code) switch
    {
        (true, 'f') => $"complex{Size * 16}",
        (true, _) => $"complex {Name(false)}",
        (_, 'f') => $"float{Size * 8}",
        (_, 'i') => $"int{Size * 8}",
        _ => $"uint{Size * 8}",
    };

    public NumberKind Kind(bool complex) => (complex, Code) switch
    {
        (true, 'f') when Size <= 4 => NumberKind.Complex64,
        (true, _) => NumberKind.Complex128,
        (false, 'f') => NumberKind.Real,
        _ => NumberKind.Whole,
    };

    /// <summary>The real and imaginary parts of <paramref name="values"/>, in turn.</summary>
    public static Span<double> Parts(Complex[] values) => MemoryMarshal.Cast<Complex, double>(values.AsSpan());

    /// <summary>Reads <paramref name="count"/> numbers into every <paramref name="step"/>-th place.</summary>
    public void Read(Stream source, int count, Span<double> target, int step)
    {
        const int Block = 8192;
        var buffer = new byte[Math.Min(count, Block) * Size];
        for (var done = 0; done < count; done += Block)
        {
            var bytes = buffer.AsSpan(0, Math.Min(Block, count - done) * Size);
            source.ReadExactly(bytes);

            // Most files hold plain doubles, which need no decoding.
            var doubles = this is ('f', 8, false) ? MemoryMarshal.Cast<byte, double>(bytes) : default;
            for (var index = 0; index * Size < bytes.Length; index++)
            {
                target[(done + index) * step] =
                    doubles.IsEmpty ? Decode(bytes.Slice(index * Size, Size)) : doubles[index];
            }
        }
    }

    /// <summary>Decodes one number, and may reorder its bytes in place.</summary>
    public double Decode(Span<byte> bytes)
    {
        if (BigEndian)
        {
            bytes.Reverse();
        }

        return (Code, Size) switch
        {
            ('f', 8) => MemoryMarshal.Read<double>(bytes),
            ('f', 4) => MemoryMarshal.Read<float>(bytes),
            ('f', _) => (double)MemoryMarshal.Read<Half>(bytes),
            ('i', 8) => MemoryMarshal.Read<long>(bytes),
            ('i', 4) => MemoryMarshal.Read<int>(bytes),
            ('i', 2) => MemoryMarshal.Read<short>(bytes),
            ('i', _) => (sbyte)bytes[0],
            (_, 8) => MemoryMarshal.Read<ulong>(bytes),
            (_, 4) => MemoryMarshal.Read<uint>(bytes),
            (_, 2) => MemoryMarshal.Read<ushort>(bytes),
            _ => (double)bytes[0],
        };
    }
}
