using RisGrpc.Formats.Hdf5;
using RisGrpc.Formats.Matlab;
using RisGrpc.Formats.NumPy;
using RisGrpc.Formats.Tables;

namespace RisGrpc.Formats.Files;

/// <summary>Writes variables in one format.</summary>
/// <param name="Write">Leaves the stream open.</param>
/// <param name="IndexBase">The first index in the language of those who read the format.</param>
public sealed record FormatWriter(Action<Stream, IEnumerable<Variable>> Write, int IndexBase);

/// <summary>The format of a file and its variables. A CSV or TSV file also has its table.</summary>
internal sealed record Listing(string Format, IEnumerable<Variable> Variables, Table? Table = null);

/// <summary>All formats. A new one has a case in <see cref="List"/> and in <see cref="WriterFor"/>.</summary>
public static class FileFormats
{
    /// <summary>Null if no format has that ending.</summary>
    public static FormatWriter? WriterFor(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".npz" => new FormatWriter(NpzWriter.Write, IndexBase: 0),
        ".mat" => new FormatWriter(MatWriter.Write, IndexBase: 1),
        ".h5" or ".hdf5" => new FormatWriter(Hdf5Writer.Write, IndexBase: 0),
        _ => null,
    };

    /// <summary>Tells the format from the bytes. Those with a signature come first, and tables last.</summary>
    /// <param name="file">At its start.</param>
    /// <param name="name">For the one variable of a file that has no names.</param>
    /// <param name="rules">For a table.</param>
    internal static Listing List(Stream file, string name, TableRules rules)
    {
        byte[] start = new byte[MatFormat.HeaderBytes];
        file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (start.AsSpan().StartsWith("PK"u8))
        {
            return new Listing("npz", NpzReader.ListArchive(file));
        }

        if (start.AsSpan().StartsWith(NpzReader.Magic))
        {
            return new Listing("npy", NpzReader.DescribeArray(file, name));
        }

        if (MatReader.Recognises(start))
        {
            return new Listing("MAT level 5", MatReader.List(file, start));
        }

        bool isFromMatlab = start.AsSpan().StartsWith("MATLAB"u8) && start.AsSpan().IndexOf("MAT-file"u8) > 0;
        var hdf5 = Hdf5Reader.Open(file);
        if (hdf5 is not null)
        {
            return new Listing(isFromMatlab ? "MAT v7.3" : "HDF5", hdf5.List());
        }

        // It starts as one of those two, and is too short to be one.
        if (isFromMatlab || start is [0x89, (byte)'H', ..])
        {
            throw new EndOfStreamException();
        }

        if (OctaveTextReader.Recognises(start))
        {
            return new Listing("Octave text", new OctaveTextReader(file).List());
        }

        if (Mat4Reader.Recognises(start))
        {
            return new Listing("MAT level 4", Mat4Reader.List(file));
        }

        if (ForeignFiles.Explain(start) is { } reason)
        {
            throw new InputException(reason);
        }

        var table = Table.Read(file, rules);
        if (table is not null)
        {
            return new Listing("table", table.List(name), table);
        }

        throw new InputException(file.Length == 0
            ? "the file is empty."
            : "not a .npz, .npy, HDF5, MAT or Octave file, or a table with a row of numbers.");
    }
}
