using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;
using RisGrpc.Formats.Files;

namespace RisGrpc.Cli.Results;

/// <summary>A network or result file to be written, in the format that its name asks for.</summary>
internal sealed class OutputFile
{
    private static readonly string[] Indices =
    [
        Field.ServingCell.Name, Field.RisCell.Name, "state_indices", "overloaded_cells", Drops.IndexName,
        "unserved_users", "uncovered_users",
    ];

    private static readonly FormatWriter Csv = new(CsvResults.Write, IndexBase: 0);

    private readonly FormatWriter format;

    public OutputFile(Destination destination)
    {
        Destination = destination;
        var named = Path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ? Csv : FileFormats.WriterFor(Path);
        format = named
            ?? throw new InputException($"--out: end '{Path}' in .npz, .mat, .h5 or .csv to choose a format.");
    }

    public Destination Destination { get; }

    public string Path => Destination.Path;

    /// <summary>A table holds only part of a result, and no network.</summary>
    public bool CanLoad => format != Csv;

    /// <summary>Writes variables whose indices count from 0, with the indices that the format's users expect.</summary>
    public void Save(string content, IEnumerable<Variable> variables)
    {
        if (!CanLoad && content == FileMarks.Network)
        {
            throw new InputException($"--out: a network does not fit a table. End '{Path}' in .npz, .mat or .h5.");
        }

        Destination.Write(Writer(content, variables));
    }

    /// <summary>Saves a result that lacks some drops. It does not replace the start of those drops.</summary>
    public void SaveUnfinished(IEnumerable<Variable> variables)
    {
        if (Destination.ReplacesInput)
        {
            string reason = $"'{Path}' is an input, and the result lacks some of its drops";
            Destination.WriteBeside(Writer(FileMarks.Result, variables), reason);
        }
        else
        {
            Save(FileMarks.Result, variables);
        }
    }

    /// <summary>Reads back what <see cref="Save"/> wrote.</summary>
    public List<Variable> Load()
    {
        using var file = InputFile.Open(Path);
        Variable Loaded(Variable variable) => variable.Text is null
            ? Shifted(Variable.Of(variable.Name, file.Numbers(variable)), -format.IndexBase)
            : Variable.Of(variable.Name, file.Text(variable));

        return [.. file.Variables.Select(Loaded)];
    }

    private Action<Stream> Writer(string content, IEnumerable<Variable> variables)
    {
        Variable[] shifted = [.. variables.Select(one => Shifted(one, format.IndexBase))];
        return file => format.Write(file, CanLoad ? FileMarks.Marked(content, format.IndexBase, shifted) : shifted);
    }

    private static Variable Shifted(Variable variable, int by)
    {
        if (!Indices.Contains(variable.Name))
        {
            return variable;
        }

        var array = variable.Numbers!();
        var indices = array.ToArray().Select(index => (int)index.Real + by);
        return Variable.Of(variable.Name, NdArray.Of(indices, array.Shape));
    }
}
