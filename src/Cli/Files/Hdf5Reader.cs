using System.Buffers.Binary;
using PureHDF;

namespace RisGrpc.Cli.Files;

/// <summary>Lists an HDF5 file, also in the forms of MATLAB's <c>-v7.3</c> and Octave's <c>-hdf5</c>.</summary>
internal static class Hdf5Reader
{
    private static ReadOnlySpan<byte> Magic => [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10];

    /// <summary>Whether the file is HDF5. PureHDF does not notice a missing end, so this does.</summary>
    public static bool Recognises(Stream file)
    {
        var block = new byte[64];

        // The superblock may follow a block of the user's, such as MATLAB's header.
        for (long start = 0; start + block.Length <= file.Length; start = Math.Max(512, 2 * start))
        {
            file.Position = start;
            file.ReadExactly(block);
            if (block.AsSpan().StartsWith(Magic))
            {
                var (size, first) = block[8] switch { 0 => (block[13], 24), 1 => (block[13], 28), _ => (block[9], 12) };
                var end = new byte[8];
                block.AsSpan(first + (2 * Math.Min((int)size, 8)), Math.Min((int)size, 8)).CopyTo(end);
                return BinaryPrimitives.ReadUInt64LittleEndian(end) <= (ulong)file.Length
                    ? true
                    : throw new EndOfStreamException();
            }
        }

        return false;
    }

    public static IEnumerable<Variable> List(Stream file)
    {
        file.Position = 0;
        return Members(H5File.Open(file, leaveOpen: true), "", 0);
    }

    private static IEnumerable<Variable> Members(IH5Group group, string prefix, int depth)
    {
        // h5py users keep scalars such as the bandwidth in attributes.
        var attributes = group.Attributes()
            .Where(attribute => !attribute.Name.StartsWith("MATLAB_", StringComparison.Ordinal))
            .Select(attribute => Hdf5Array.Of(attribute).Describe(prefix + attribute.Name, matlab: false));

        // MATLAB keeps the insides of cells and objects under #refs# and #subsystem#.
        return group.Children()
            .Where(child => !child.Name.StartsWith('#'))
            .OrderBy(child => child.Name, StringComparer.Ordinal)
            .SelectMany(child => Describe(child, prefix + child.Name, depth))
            .Concat(attributes);
    }

    private static IEnumerable<Variable> Describe(IH5Object node, string name, int depth) => node switch
    {
        IH5UnresolvedLink => [new(name, [], "broken link")],
        IH5Group when node.AttributeExists("MATLAB_sparse") => [MatFormat.Unreadable(name, [], "sparse")],
        IH5Group when depth >= ArrayFile.MaxDepth => [new(name, [], "group nested too deeply")],
        IH5Group group when node.AttributeExists("OCTAVE_NEW_FORMAT") => FromOctave(group, name, depth),
        IH5Group group => Members(group, $"{name}.", depth + 1),
        IH5Dataset dataset when node.AttributeExists("MATLAB_class") => [FromMatlab(dataset, name)],
        IH5Dataset dataset => [Hdf5Array.Of(dataset).Describe(name, matlab: false)],
        _ => [],
    };

    private static Variable FromMatlab(IH5Dataset dataset, string name)
    {
        var type = dataset.Attribute("MATLAB_class").Read<string[]>()[0];
        var variable = Hdf5Array.Of(dataset).Describe(name, matlab: true);
        return type switch
        {
            _ when dataset.AttributeExists("MATLAB_empty") => Empty(name),
            _ when type == "cell" || dataset.AttributeExists("MATLAB_object_decode") =>
                MatFormat.Unreadable(name, variable.Shape, type),
            "char" => AsText(variable),
            _ => variable,
        };
    }

    private static IEnumerable<Variable> FromOctave(IH5Group group, string name, int depth)
    {
        var type = group.Dataset("type").Read<string[]>()[0];
        return group.Get("value") switch
        {
            _ when group.AttributeExists("OCTAVE_EMPTY_MATRIX") => [Empty(name)],
            IH5Group fields when type == "scalar struct" => Members(fields, $"{name}.", depth + 1),
            IH5Dataset range when range.AttributeExists("OCTAVE_RANGE_NELEM") => [OctaveRange(range, name)],
            IH5Dataset text when type.EndsWith("string", StringComparison.Ordinal) =>
                [AsText(Hdf5Array.Of(text).Describe(name, matlab: true))],
            IH5Dataset numbers => [Hdf5Array.Of(numbers).Describe(name, matlab: true)],
            _ when type.StartsWith("sparse", StringComparison.Ordinal) => [MatFormat.Unreadable(name, [], "sparse")],
            _ => [MatFormat.Unreadable(name, [], type)],
        };
    }

    // Octave saves 1:n as its start, limit and step.
    private static Variable OctaveRange(IH5Dataset range, string name)
    {
        long[] lengths = [1, range.Attribute("OCTAVE_RANGE_NELEM").Read<long[]>()[0]];
        return new Variable(name, lengths, "range")
        {
            FromMatlab = true,
            Numbers = () =>
            {
                var ((shape, count), bytes) = (Variable.Bounded(lengths), range.Read<byte[]>());
                var (first, step) = (BitConverter.ToDouble(bytes, 0), BitConverter.ToDouble(bytes, 16));
                return NdArray.Of(Enumerable.Range(0, count).Select(index => first + (index * step)), shape);
            },
        };
    }

    private static Variable Empty(string name) =>
        Variable.Of(name, NdArray.Of(Array.Empty<double>(), 0, 0)) with { Type = "empty", FromMatlab = true };

    private static Variable AsText(Variable codes) => codes.Numbers is not { } numbers ? codes
        : new Variable(codes.Name, codes.Shape, "text")
        {
            Text = () => MatFormat.Rows(
                string.Concat(numbers().Reversed().ToArray().Select(code => (char)code.Real)),
                codes.Shape.FirstOrDefault(1)),
        };
}
