using System.Numerics;
using System.Reflection;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace RisGrpc.Cli.Files;

/// <summary>The contents of an HDF5 dataset or attribute.</summary>
internal sealed record Hdf5Array(IH5DataType Type, IH5Dataspace Space, Func<byte[]> Bytes, Func<string[]> Strings)
{
    public static Hdf5Array Of(IH5Dataset data)
    {
        // PureHDF reads row by row, and with its own cache of 1 MB inflates each chunk many times over.
        byte[] Bytes() => ((NativeDataset)data).Read<byte[]>(
            new H5DatasetAccess(ChunkCache: new SimpleReadingChunkCache(1 << 20, byteCount: 1 << 30)));

        return new(data.Type, data.Space, Bytes, () => data.Read<string[]>());
    }

    public static Hdf5Array Of(IH5Attribute data)
    {
        // PureHDF gives an attribute's bytes only as values of their own size.
        byte[] As<T>()
            where T : struct => MemoryMarshal.AsBytes(data.Read<T[]>().AsSpan()).ToArray();
        byte[] Bytes() => data.Type.Size switch
        {
            1 => As<byte>(),
            2 => As<ushort>(),
            4 => As<uint>(),
            8 => As<ulong>(),
            _ => As<Complex>(),
        };

        return new(data.Type, data.Space, Bytes, () => data.Read<string[]>());
    }

    /// <param name="name">The variable's full name.</param>
    /// <param name="matlab">MATLAB and Octave store the axes in reverse.</param>
    public Variable Describe(string name, bool matlab)
    {
        long[] stored = [.. Space.Dimensions.Select(length => (long)length)];
        long[] shape = matlab ? [.. stored.Reverse()] : stored;
        var parts = Parts();
        if (Space.Type == H5DataspaceType.Null)
        {
            return new Variable(name, shape, "no data");
        }

        if (parts.Length > 0 && parts.All(part => part.Format.IsKnown))
        {
            return new Variable(name, shape, parts[0].Format.Name(parts.Length == 2))
            {
                Numbers = () => matlab ? Read(stored, parts).Reversed() : Read(stored, parts),
                FromMatlab = matlab,
            };
        }

        return Type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength
            ? new Variable(name, shape, "text") { Text = () => ReadText(stored) }
            : new Variable(name, shape, $"HDF5 {Type.Class}".ToLowerInvariant());
    }

    private NdArray Read(long[] stored, (NumberFormat Format, int Offset)[] parts)
    {
        var (shape, count) = Variable.Bounded(stored, Math.Min(Variable.MaxNumbers, int.MaxValue / Type.Size));
        var (bytes, values, size) = (count == 0 ? [] : Bytes(), new Complex[count], Type.Size);
        var target = NumberFormat.Parts(values);
        foreach (var (part, (format, offset)) in parts.Index())
        {
            for (var index = 0; index < count; index++)
            {
                target[(2 * index) + part] = format.Decode(bytes.AsSpan((index * size) + offset, format.Size));
            }
        }

        return NdArray.RowMajor(values, parts.Max(part => part.Format.Kind(parts.Length == 2)), shape);
    }

    private string[] ReadText(long[] stored) =>
        Variable.Bounded(stored, Variable.MaxTextBytes / Type.Size).Count == 0 ? [] : Strings();

    // HDF5 before 2.0 has no complex type: each writer names the two members of a compound in its own way.
    private (NumberFormat Format, int Offset)[] Parts()
    {
        if (Type.Class != H5DataTypeClass.Compound)
        {
            return [(Format(Type), 0)];
        }

        var members = Type.Compound.Members;
        var real = members.FirstOrDefault(member => member.Name.ToLowerInvariant() is "r" or "re" or "real");
        var imaginary = members.FirstOrDefault(member => member.Name.ToLowerInvariant() is "i" or "im" or "imag");
        return members.Length == 2 && real is not null && imaginary is not null
            ? [(Format(real.Type), real.Offset), (Format(imaginary.Type), imaginary.Offset)]
            : [];
    }

    private static NumberFormat Format(IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.FloatingPoint => new('f', type.Size, IsBigEndian(type)),
        H5DataTypeClass.FixedPoint => new(type.FixedPoint.IsSigned ? 'i' : 'u', type.Size, IsBigEndian(type)),
        H5DataTypeClass.Enumerated => Format(type.Enumeration.BaseType),
        _ => default,
    };

    // PureHDF 2.2 neither converts nor shows the byte order, and reads big-endian compounds as little-endian.
    private static bool IsBigEndian(IH5DataType type)
    {
        const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        static object Property(object owner, string name) => owner.GetType().GetProperty(name, Any)!.GetValue(owner)!;

        var message = type.GetType().GetField("_dataType", Any)!.GetValue(type)!;
        return $"{Property(Property(message, "BitField"), "ByteOrder")}" == "BigEndian";
    }
}
