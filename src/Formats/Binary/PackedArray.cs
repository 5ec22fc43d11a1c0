using System.Numerics;
using System.Text;

namespace RisGrpc.Formats.Binary;

/// <summary>An array whose items lie side by side, as in an HDF5 dataset or a NumPy array.</summary>
/// <param name="Shape">As the program that saved it shows it.</param>
/// <param name="Type">Of one item.</param>
/// <param name="Load">Reads all items.</param>
internal sealed record PackedArray(long[] Shape, ItemType Type, Func<byte[]> Load)
{
    public bool ColumnMajor { get; init; }

    /// <summary>The same array as MATLAB and Octave show it: they store the axes in reverse.</summary>
    public PackedArray Reversed() => this with { Shape = [.. Shape.Reverse()], ColumnMajor = !ColumnMajor };

    /// <summary>One variable, or one for each member of a compound type that is not a complex number.</summary>
    public IEnumerable<Variable> Describe(string name) => Type switch
    {
        ItemType.Number number => [Numbers(name, [(number.Format, 0)])],
        ItemType.Compound pair when ComplexParts(pair) is { } parts => [Numbers(name, parts)],
        ItemType.Compound { Members: [_, ..] members } =>
            members.SelectMany(member => Only(member).Describe($"{name}.{member.Name}")),
        ItemType.Block block when !ColumnMajor =>
            (this with { Shape = [.. Shape, .. block.Shape], Type = block.Element }).Describe(name),
        ItemType.Text text => [Text(name, item => text.Encoding.GetString(item))],
        ItemType.Sequence { Element: null } text =>
            [Text(name, item => Encoding.UTF8.GetString(text.Follow(item).Bytes()))],
        ItemType.Sequence { Element: { } element } vectors => CellArray.Describe(name, Shape, ColumnMajor, () => Items()
            .Select(vectors.Follow)
            .Select(vector => new PackedArray([vector.Count], element, vector.Bytes).Describe(name))),
        _ => [new Variable(name, Shape, (Type as ItemType.Other)?.Name ?? "nested type")],
    };

    public IEnumerable<byte[]> Items() => Bytes().Chunk(Type.Size);

    // HDF5 before 2.0 has no complex type: each writer names the two members of a compound in its own way.
    private static (NumberFormat, int)[]? ComplexParts(ItemType.Compound compound)
    {
        (NumberFormat, int)? Part(params string[] names)
        {
            var member = Array.Find(compound.Members, member => names.Contains(member.Name.ToLowerInvariant()));
            return member?.Type is ItemType.Number number ? (number.Format, member.Offset) : null;
        }

        var real = Part("r", "re", "real");
        var imaginary = Part("i", "im", "imag");
        bool isComplex = compound.Members.Length == 2 && real is not null && imaginary is not null;
        return isComplex ? [real!.Value, imaginary!.Value] : null;
    }

    private PackedArray Only(ItemType.Member member) => this with { Type = member.Type, Load = () => Gather(member) };

    private byte[] Bytes()
    {
        var (_, count) = Shapes.Bounded(Shape, Math.Min(Limits.MaxNumbers, Array.MaxLength / Type.Size));
        var bytes = Load();
        return bytes.Length == count * Type.Size ? bytes
            : throw new InvalidDataException($"{bytes.Length} bytes where its shape needs {count * Type.Size}");
    }

    private byte[] Gather(ItemType.Member member)
    {
        var all = Bytes();
        int size = member.Type.Size;
        var count = all.Length / Type.Size;
        var bytes = new byte[count * size];
        for (var index = 0; index < count; index++)
        {
            all.AsSpan((index * Type.Size) + member.Offset, size).CopyTo(bytes.AsSpan(index * size));
        }

        return bytes;
    }

    private Variable Text(string name, Func<byte[], string> decode)
    {
        string[] Read()
        {
            Shapes.Bounded(Shape, Limits.MaxTextBytes / Math.Max(Type.Size, 16));
            List<string> lines = [];
            long size = 0;
            foreach (string line in Items().Select(decode))
            {
                size += line.Length;
                if (size > Limits.MaxTextBytes)
                {
                    throw new InputException("its text is too long.");
                }

                lines.Add(line.Split('\0')[0].TrimEnd(' '));
            }

            return [.. lines];
        }

        return new Variable(name, Shape, "text") { Text = Read };
    }

    private Variable Numbers(string name, (NumberFormat Format, int Offset)[] parts)
    {
        var complex = parts.Length == 2;
        NdArray Read()
        {
            var bytes = Bytes();
            int size = Type.Size;
            var (shape, count) = Shapes.Bounded(Shape);
            var values = new Complex[count];
            var target = NumberFormat.Parts(values);
            foreach (var (part, (format, offset)) in parts.Index())
            {
                for (var index = 0; index < count; index++)
                {
                    target[(2 * index) + part] = format.Decode(bytes.AsSpan((index * size) + offset, format.Size));
                }
            }

            var kind = parts.Max(part => part.Format.Kind(complex));
            return ColumnMajor ? NdArray.ColumnMajor(values, kind, shape) : NdArray.RowMajor(values, kind, shape);
        }

        return new Variable(name, Shape, parts[0].Format.Name(complex)) { Numbers = Read };
    }
}
