namespace RisGrpc.Cli.Files;

/// <summary>A file of named arrays. Its format is told from its bytes, not from its name.</summary>
internal sealed class ArrayFile : IDisposable
{
    /// <summary>Of the files that risgrpc writes. It rises only when a variable changes its meaning.</summary>
    public const int Version = 1;

    public const string VersionName = "format_version";
    public const string ContentName = "format";
    public const string ContentPrefix = "risgrpc ";

    public const int MaxVariables = 100_000;
    public const int MaxDepth = 8;

    private readonly Stream stream;
    private bool isHdf5;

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
    }

    public string Path { get; }

    public string Format { get; }

    /// <summary>"network" or "result" where risgrpc wrote the file, and otherwise null.</summary>
    public string? Content { get; }

    public IReadOnlyList<Variable> Variables { get; }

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

    public NdArray Numbers(Variable variable) => Read(variable, variable.Numbers, "numbers");

    public string[] Text(Variable variable) => Read(variable, variable.Text, "text");

    public void Dispose() => stream.Dispose();

    private T Read<T>(Variable variable, Func<T>? read, string wanted) => Guarded(
        $"{Path}: {variable.Name}",
        read ?? (() => throw new InputException($"expected {wanted}, found {variable.Type}. {variable.Advice}")));

    private (string Format, List<Variable> Variables) List()
    {
        var start = new byte[MatFormat.HeaderBytes];
        stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        var matlab = start.AsSpan().StartsWith("MATLAB"u8);
        var (format, variables) = start switch
        {
            [(byte)'P', (byte)'K', ..] => ("npz", NpzReader.ListArchive(stream)),
            _ when start.AsSpan().StartsWith(NpzReader.Magic) =>
                ("npy", [NpzReader.DescribeArray(stream, System.IO.Path.GetFileNameWithoutExtension(Path))]),
            [.., 0, 1, (byte)'I', (byte)'M'] => ("MAT level 5", MatReader.List(stream, bigEndian: false)),
            [.., 1, 0, (byte)'M', (byte)'I'] => ("MAT level 5", MatReader.List(stream, bigEndian: true)),
            _ when (isHdf5 = Hdf5Reader.Recognises(stream)) => (matlab ? "MAT v7.3" : "HDF5", Hdf5Reader.List(stream)),
            _ when matlab || start is [0x89, (byte)'H', ..] => throw new EndOfStreamException(),
            _ => throw new InputException(WhyUnknown(start)),
        };
        var list = variables.Take(MaxVariables + 1).ToList();
        return list.Count <= MaxVariables ? (format, list)
            : throw new InputException($"more than {MaxVariables:N0} variables. Stack the drops along an axis.");
    }

    private string WhyUnknown(ReadOnlySpan<byte> start) => start switch
    {
        _ when stream.Length == 0 => "the file is empty.",
        [0x80, >= 2 and <= 5, ..] => "a pickle, which can run code and is never read. Save it with np.savez instead.",
        _ when start.StartsWith("# Created by Octave"u8) || start.StartsWith("Octave-1"u8) =>
            "Octave's own format. Save it with save('-v7', ...) instead.",
        _ when start.StartsWith("version https://git-lfs"u8) => "only a Git LFS pointer. Run git lfs pull.",
        _ => "not a .npz, .npy, HDF5 or MAT file (saved with -v6, -v7 or -v7.3).",
    };

    private T Guarded<T>(string subject, Func<T> read)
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
        catch (Exception fault) when (fault is InvalidDataException or IOException || isHdf5)
        {
            // PureHDF has no exception type of its own for a damaged file.
            var reason = fault.GetBaseException().Message.TrimEnd('.');
            throw new InputException(isHdf5
                ? $"{subject}: damaged, or a form of HDF5 that cannot be read ({reason.Split(". ")[0]}). "
                    + "Save it again as a plain dataset, uncompressed or with gzip."
                : $"{subject}: damaged or truncated ({reason}). Save or copy it again.");
        }
    }
}
