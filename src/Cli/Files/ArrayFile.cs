using RisGrpc.Cli.Files.Hdf5;
using RisGrpc.Cli.Files.Tables;

namespace RisGrpc.Cli.Files;

/// <summary>A file of named arrays. Its format is told from its bytes, not from its name.</summary>
internal sealed class ArrayFile : IDisposable
{
    /// <summary>Of the files that every release reads rightly.</summary>
    public const int FirstVersion = 1;

    /// <summary>The latest. It rises when an earlier release would misread a file, and marks only such files.</summary>
    public const int Version = 2;

    public const string VersionName = "format_version";
    public const string ContentName = "format";
    public const string ContentPrefix = "risgrpc ";

    public const int MaxVariables = 100_000;
    public const int MaxDepth = 8;

    private readonly Stream stream;

    public ArrayFile(string path, Stream stream)
    {
        (Path, this.stream) = (path, stream);
        (Format, Variables) = Guarded(path, List);
        Content = Find(ContentName) is { Text: not null } content && Text(content) is [var text]
            && text.StartsWith(ContentPrefix, StringComparison.Ordinal) ? text[ContentPrefix.Length..] : null;
        if (Content is not null && Find(VersionName) is { } version
            && Numbers(version).ToArray() is [{ Real: > Version and var number }])
        {
            throw new InputException(
                $"{path}: its format_version is {number}, and this risgrpc reads up to {Version}. Update risgrpc.");
        }

        WasRead = false;
    }

    public string Path { get; }

    public string Format { get; }

    /// <summary>"network" or "result" where risgrpc wrote the file, and otherwise null.</summary>
    public string? Content { get; }

    public IReadOnlyList<Variable> Variables { get; }

    /// <summary>Where the file is CSV or TSV.</summary>
    public Table? Table { get; private set; }

    /// <summary>Whether any variable's contents were asked for since it was opened.</summary>
    public bool WasRead { get; private set; }

    public static ArrayFile Open(string path)
    {
        var stream = File.Exists(path) ? File.OpenRead(path)
            : throw new InputException(Directory.Exists(path) ? $"{path}: is a folder." : $"{path}: no such file.");
        try
        {
            return stream.CanSeek ? new ArrayFile(path, stream)
                : throw new InputException($"{path}: a pipe cannot be read. Save it to a file first.");
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public Variable? Find(string name) => Variables.FirstOrDefault(variable => variable.Name == name);

    /// <summary>The contents of one cell, named as in links{2}.h. Null if the file has no such cell array.</summary>
    public Variable? FindCell(string path) => Guarded($"{Path}: {path}", () => CellPath.Find(Variables, path));

    public NdArray Numbers(Variable variable) => Read(variable, variable.Numbers, "numbers");

    public string[] Text(Variable variable) => Read(variable, variable.Text, "text");

    /// <summary>The numbers of an array whose cells may differ in size: see <see cref="CellArray.Padded"/>.</summary>
    public (NdArray Values, int[][] Sizes) Padded(Variable variable) =>
        variable.Cells is { } cells ? Read(variable, cells.Padded, "numbers") : (Numbers(variable), []);

    /// <summary>The text of an optional variable. One that is not text is refused, and not passed over.</summary>
    public string[]? Setting(string name) => Find(name) is { } variable ? Text(variable) : null;

    /// <summary>The thresholds in dB and the rates in bit/s/Hz of an MCS table or a measured curve.</summary>
    public (double[] SinrDb, double[] Rates) RateTable()
    {
        double[] Column(string name) => Find(name) is not { } variable
            ? throw new InputException(Table is null
                ? $"{Path}: a rate table needs the variables {Table.Sinr} and {Table.Rates}."
                : $"{Path}: a rate table needs a header such as \"SINR (dB),Rate (bit/s/Hz)\".")
            : Numbers(variable) is { IsComplex: false } numbers && numbers.Shape.Count(length => length > 1) < 2
                ? [.. numbers.ToArray().Select(value => value.Real)]
                : throw new InputException($"{Path}: {name} must be a vector of real numbers.");

        return (Column(Table.Sinr), Column(Table.Rates));
    }

    public void Dispose() => stream.Dispose();

    private T Read<T>(Variable variable, Func<T>? read, string wanted)
    {
        WasRead = true;
        return Guarded(
            $"{Path}: {variable.Name}",
            read ?? (() => throw new InputException($"expected {wanted}, found {variable.Type}. {variable.Advice}")));
    }

    private (string Format, List<Variable> Variables) List()
    {
        var start = new byte[MatFormat.HeaderBytes];
        stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        var name = System.IO.Path.GetFileNameWithoutExtension(Path);
        var matlab = start.AsSpan().StartsWith("MATLAB"u8) && start.AsSpan().IndexOf("MAT-file"u8) > 0;
        var (format, variables) = start switch
        {
            [(byte)'P', (byte)'K', ..] => ("npz", NpzReader.ListArchive(stream)),
            _ when start.AsSpan().StartsWith(NpzReader.Magic) => ("npy", NpzReader.DescribeArray(stream, name)),
            [.., 0, 1, (byte)'I', (byte)'M'] => ("MAT level 5", MatReader.List(stream, bigEndian: false)),
            [.., 1, 0, (byte)'M', (byte)'I'] => ("MAT level 5", MatReader.List(stream, bigEndian: true)),
            _ when Hdf5Reader.Open(stream) is { } hdf5 => (matlab ? "MAT v7.3" : "HDF5", hdf5.List()),
            _ when matlab || start is [0x89, (byte)'H', ..] => throw new EndOfStreamException(),
            _ when OctaveTextReader.Recognises(start) => ("Octave text", new OctaveTextReader(stream).List()),
            _ when Mat4Reader.Recognises(start) => ("MAT level 4", Mat4Reader.List(stream)),
            _ when ForeignFiles.Explain(start) is { } reason => throw new InputException(reason),
            _ when Sheet.Read(stream) is { } sheet => ("table", (Table = new Table(sheet)).List(name)),
            _ => throw new InputException(stream.Length == 0 ? "the file is empty."
                : "not a .npz, .npy, HDF5, MAT or Octave file, or a table with a row of numbers."),
        };
        var list = variables.Take(MaxVariables + 1).ToList();
        return list.Count <= MaxVariables ? (format, list)
            : throw new InputException($"more than {MaxVariables:N0} variables. Stack the drops along an axis.");
    }

    private static T Guarded<T>(string subject, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException refusal)
        {
            throw new InputException($"{subject}: {refusal.Message}");
        }
        catch (EndOfStreamException)
        {
            throw new InputException($"{subject}: truncated: it ends before its data does. Save or copy it again.");
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            var reason = fault.GetBaseException().Message.TrimEnd('.');
            throw new InputException($"{subject}: damaged or truncated ({reason}). Save or copy it again.");
        }
    }
}
