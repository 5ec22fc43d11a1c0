using System.Text;

namespace RisGrpc.Formats.Binary;

/// <summary>How one item of an array is stored: a NumPy dtype or an HDF5 datatype.</summary>
/// <param name="Size">In bytes.</param>
internal abstract record ItemType(int Size)
{
    public static ItemType Of(NumberFormat format) =>
        format.IsKnown ? new Number(format) : new Other(format.Size, format.Name(complex: false));

    public static Compound ComplexOf(ItemType part) =>
        new Compound(2 * part.Size, [new Member("real", 0, part), new Member("imag", part.Size, part)]);

    public sealed record Number(NumberFormat Format) : ItemType(Format.Size);

    public sealed record Text(int Size, Encoding Encoding) : ItemType(Size);

    public sealed record Member(string Name, int Offset, ItemType Type);

    public sealed record Compound(int Size, Member[] Members) : ItemType(Size);

    public sealed record Block(int Size, long[] Shape, ItemType Element) : ItemType(Size);

    /// <summary>Points to a vector of any length, or to text if it has no <paramref name="Element"/>.</summary>
    public sealed record Sequence(int Size, ItemType? Element, Func<byte[], (long Count, Func<byte[]> Bytes)> Follow)
        : ItemType(Size);

    /// <summary>The address of another HDF5 object.</summary>
    public sealed record Reference(int Size) : ItemType(Size);

    public sealed record Other(int Size, string Name) : ItemType(Size);
}
