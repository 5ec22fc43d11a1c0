using RisGrpc.Formats.Binary;
using RisGrpc.Formats.Matlab;

namespace RisGrpc.Formats.Hdf5;

/// <summary>Lists an HDF5 file, also in the forms of MATLAB's <c>-v7.3</c> and Octave's <c>-hdf5</c>.</summary>
internal sealed class Hdf5Reader(Hdf5Object root)
{
    private static ReadOnlySpan<byte> Magic => [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10];

    /// <summary>Null if the file is not HDF5.</summary>
    public static Hdf5Reader? Open(Stream stream)
    {
        // The superblock may follow a block of the user's, such as MATLAB's header.
        for (long origin = 0; origin + 48 <= stream.Length; origin = Math.Max(512, 2 * origin))
        {
            var start = new Hdf5File(stream, origin, 8, 8).At(0).Bytes(16);
            if (start.AsSpan().StartsWith(Magic))
            {
                byte version = start[8];
                bool isOld = start[8] < 2;
                var file = new Hdf5File(stream, origin, start[isOld ? 13 : 9], start[isOld ? 14 : 10]);
                var fields = file.At(isOld ? 24 + (4 * version) : 12);
                long first = fields.Address();
                long end = fields.Skip(file.AddressSize).Address();
                if (end - first > file.Size)
                {
                    throw new EndOfStreamException();
                }

                fields.Skip(isOld ? file.AddressSize + file.LengthSize : 0);
                return new Hdf5Reader(new Hdf5Object(file, fields.Address()));
            }
        }

        return null;
    }

    public IEnumerable<Variable> List() => Members(root, "", [root.Address], matlab: false);

    private static Variable? Attribute(Hdf5Object node, string name) =>
        node.Attributes().FirstOrDefault(attribute => attribute.Name == name).Data?.Invoke().Describe(name).First();

    private static string? TextOf(Variable? variable) => variable?.Text?.Invoke().FirstOrDefault();

    private static double[] Reals(IEnumerable<Variable> variables) =>
        [.. variables.Take(3).SelectMany(one => one.Numbers?.Invoke().ToArray() ?? []).Select(value => value.Real)];

    private static IEnumerable<Variable> FromMatlab(PackedArray data, string name, bool isText) =>
        data.Reversed().Describe(name).Select(one => isText ? MatFormat.AsText(one) : one with { FromMatlab = true });

    /// <param name="group">Its links and attributes are listed.</param>
    /// <param name="prefix">Of their names.</param>
    /// <param name="path">The addresses of the objects that lead here.</param>
    /// <param name="matlab">Whether the group is a MATLAB struct.</param>
    private IEnumerable<Variable> Members(Hdf5Object group, string prefix, long[] path, bool matlab)
    {
        // h5py users keep scalars in attributes.
        var attributes = group.Attributes()
            .Where(attribute => !attribute.Name.StartsWith("MATLAB_", StringComparison.Ordinal)
                && !attribute.Name.StartsWith("OCTAVE_", StringComparison.Ordinal))
            .SelectMany(attribute => attribute.Data().Describe(prefix + attribute.Name));

        // MATLAB keeps the insides of cells and objects under #refs# and #subsystem#.
        return group.Links()
            .Where(link => !link.Name.StartsWith('#'))
            .OrderBy(link => link.Name, StringComparer.Ordinal)
            .SelectMany(link => Describe(
                link.Path is null ? link.Address : Follow(group, link.Path, 0), prefix + link.Name, path, matlab))
            .Concat(attributes);
    }

    /// <summary>The address of the object at a path, if there is one.</summary>
    private long Follow(Hdf5Object group, string path, int hops)
    {
        var address = path.StartsWith('/') ? root.Address : group.Address;
        foreach (var name in path.Split('/').Where(name => name is not ("" or ".")))
        {
            var parent = new Hdf5Object(root.File, address);
            var link = parent.Links().FirstOrDefault(link => link.Name == name, (name, Hdf5File.Undefined, null));
            address = link.Address;
            if (link.Path is not null)
            {
                hops++;
                address = hops < Limits.MaxDepth ? Follow(parent, link.Path, hops) : address;
            }

            if (address == Hdf5File.Undefined)
            {
                break;
            }
        }

        return address;
    }

    private IEnumerable<Variable> Describe(long address, string name, long[] path, bool matlab)
    {
        if (address == Hdf5File.Undefined || path.Contains(address) || path.Length > Limits.MaxDepth)
        {
            string fault = address == Hdf5File.Undefined ? "broken or external link" : "too deep a group";
            return [new Variable(name, [], fault)];
        }

        var node = new Hdf5Object(root.File, address);
        var type = TextOf(Attribute(node, "MATLAB_class"));
        path = [.. path, address];
        matlab = matlab || type is not null;
        bool Has(string attribute) => node.Attributes().Any(other => other.Name == attribute);

        if (Has("MATLAB_empty"))
        {
            return [type == "char" ? Variable.Of(name, "") : Variable.Empty(name)];
        }

        if (Has("MATLAB_sparse"))
        {
            return [MatFormat.Unreadable(name, [], "sparse")];
        }

        if (Has("MATLAB_object_decode"))
        {
            return [MatFormat.Unreadable(name, [], type ?? "object")];
        }

        if (!node.IsDataset)
        {
            return Has("OCTAVE_NEW_FORMAT")
                ? FromOctave(node, name, path)
                : Members(node, $"{name}.", path, matlab).DefaultIfEmpty(new Variable(name, [], "empty group"));
        }

        var data = node.Data();
        if (data.Type is ItemType.Reference)
        {
            return Cells(matlab ? data.Reversed() : data, name, path);
        }

        return matlab ? FromMatlab(data, name, type == "char") : data.Describe(name).Concat(SavedAxes(node, name));
    }

    // NAME_axes may be an attribute of the dataset itself.
    private static IEnumerable<Variable> SavedAxes(Hdf5Object dataset, string name) =>
        Attribute(dataset, $"{name.Split('.')[^1]}_axes") is { } axes ? [axes with { Name = $"{name}_axes" }] : [];

    // A cell array is a dataset of references, and so is each field of a struct array.
    private IEnumerable<Variable> Cells(PackedArray references, string name, long[] path) =>
        CellArray.Describe(name, references.Shape, references.ColumnMajor, () => references.Items()
            .Select(item => BitConverter.ToInt64([.. item, .. new byte[8]]))
            .Select(address => address == 0 ? [Variable.Empty(name)] : Describe(address, name, path, matlab: false)));

    // Octave saves a variable as a group with the members "type" and "value".
    private IEnumerable<Variable> FromOctave(Hdf5Object group, string name, long[] path)
    {
        Hdf5Object Member(Hdf5Object parent, string member) => new Hdf5Object(root.File, Follow(parent, member, 0));

        var type = TextOf(Member(group, "type").Data().Describe(name).First()) ?? "";
        var value = Member(group, "value");
        if (new[] { group, value }.Any(node => Attribute(node, "OCTAVE_EMPTY_MATRIX") is not null))
        {
            return [type.EndsWith("string", StringComparison.Ordinal) ? Variable.Of(name, "") : Variable.Empty(name)];
        }

        if (Attribute(value, "OCTAVE_RANGE_NELEM") is { } length)
        {
            double[] bounds = Reals(value.Data().Describe(name));
            double[] counts = Reals([length]);
            return bounds is [var first, _, var step] && counts is [var count]
                ? [MatFormat.Range(name, first, step, count)]
                : throw new InvalidDataException("a range cannot be read");
        }

        return type switch
        {
            _ when value.IsDataset => FromMatlab(value.Data(), name, type.EndsWith("string", StringComparison.Ordinal)),
            "scalar struct" or "struct" => Members(value, $"{name}.", path, false).DefaultIfEmpty(Variable.Empty(name)),
            "cell" => CellArray.Describe(
                name,
                [.. Reals(Member(value, "dims").Data().Describe(name)).Select(length => (long)length).Reverse()],
                matlab: true,
                () => value.Links().Where(link => link.Name != "dims")
                    .OrderBy(link => link.Name.Length).ThenBy(link => link.Name, StringComparer.Ordinal)
                    .Select(link => Describe(link.Address, name, path, matlab: false))),
            _ => [MatFormat.Unreadable(name, [], type)],
        };
    }
}
