using RisGrpc.Formats.Tables;

namespace RisGrpc.Formats.Files;

/// <summary>A file of named arrays. Whatever is wrong with it becomes an <see cref="InputException"/>.</summary>
public sealed class ArrayFile : IDisposable
{
    private readonly Stream stream;

    /// <param name="path">For messages, and for the name of a file's only array.</param>
    /// <param name="stream">Must be able to seek. It is closed with this file.</param>
    /// <param name="rules">How the columns of a table become variables.</param>
    public ArrayFile(string path, Stream stream, TableRules? rules = null)
    {
        this.stream = stream;
        Path = path;
        string name = System.IO.Path.GetFileNameWithoutExtension(path);
        var listing = Guarded(path, () => FileFormats.List(stream, name, rules ?? new TableRules()));
        Format = listing.Format;
        Table = listing.Table;
        Variables = Guarded(path, () => WithinLimit(listing.Variables));
    }

    public string Path { get; }

    public string Format { get; }

    public IReadOnlyList<Variable> Variables { get; }

    /// <summary>Where the file is CSV or TSV.</summary>
    public Table? Table { get; }

    public static ArrayFile Open(string path, TableRules? rules = null)
    {
        if (!File.Exists(path))
        {
            throw new InputException(Directory.Exists(path) ? $"{path}: is a folder." : $"{path}: no such file.");
        }

        var stream = File.OpenRead(path);
        try
        {
            if (!stream.CanSeek)
            {
                throw new InputException($"{path}: a pipe cannot be read. Save it to a file first.");
            }

            return new ArrayFile(path, stream, rules);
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

    public void Dispose() => stream.Dispose();

    private T Read<T>(Variable variable, Func<T>? read, string wanted)
    {
        string subject = $"{Path}: {variable.Name}";
        if (read is null)
        {
            throw new InputException($"{subject}: expected {wanted}, found {variable.Type}. {variable.Advice}");
        }

        return Guarded(subject, read);
    }

    private static List<Variable> WithinLimit(IEnumerable<Variable> variables)
    {
        var list = variables.Take(Limits.MaxVariables + 1).ToList();
        if (list.Count > Limits.MaxVariables)
        {
            throw new InputException($"more than {Limits.MaxVariables:N0} variables. Stack them along an axis.");
        }

        return list;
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
            string reason = fault.GetBaseException().Message.TrimEnd('.');
            throw new InputException($"{subject}: damaged or truncated ({reason}). Save or copy it again.");
        }
    }
}
