using RisGrpc.Cli.Files;
using RisGrpc.Cli.Files.Hdf5;
using RisGrpc.Cli.Inputs;

namespace RisGrpc.Cli.Outputs;

/// <summary>A network or result file to be written, in the format that its name asks for.</summary>
internal sealed class OutputFile
{
    private static readonly string[] Indices =
    [
        Field.ServingCell.Name, Field.RisCell.Name, "state_indices", "overloaded_cells", Drops.IndexName,
        "unserved_users", "uncovered_users",
    ];

    private readonly Action<Stream, IEnumerable<Variable>> write;
    private readonly int indexBase;

    public OutputFile(Destination destination)
    {
        Destination = destination;
        (write, indexBase) = System.IO.Path.GetExtension(Path).ToLowerInvariant() switch
        {
            ".npz" => (NpzWriter.Write, 0),
            ".csv" => (CsvResults.Write, 0),
            ".mat" => (MatWriter.Write, 1),
            ".h5" or ".hdf5" => ((Action<Stream, IEnumerable<Variable>>)Hdf5Writer.Write, 0),
            _ => throw new InputException($"--out: end '{Path}' in .npz, .mat, .h5 or .csv to choose a format."),
        };
    }

    public Destination Destination { get; }

    public string Path => Destination.Path;

    /// <summary>A table holds only part of a result, and no network.</summary>
    public bool CanLoad => write != CsvResults.Write;

    /// <summary>The marks that every file and JSON answer starts with.</summary>
    public static Variable[] Header(string content, int indexBase, int version = ArrayFile.FirstVersion) =>
    [
        Variable.Of(ArrayFile.ContentName, $"{ArrayFile.ContentPrefix}{content}"),
        Variable.Of(ArrayFile.VersionName, NdArray.Of([version])),
        Variable.Of(IndexBase.Name, NdArray.Of([indexBase])),
    ];

    /// <summary>Writes variables whose indices count from 0, with the indices that the format's users expect.</summary>
    public void Save(string content, IEnumerable<Variable> variables, int version = ArrayFile.FirstVersion)
    {
        if (!CanLoad && content != "result")
        {
            throw new InputException($"--out: a {content} does not fit a table. End '{Path}' in .npz, .mat or .h5.");
        }

        Destination.Write(Writer(content, variables, version));
    }

    /// <summary>Saves a result that lacks some drops. It does not replace the start of those drops.</summary>
    public void SaveUnfinished(IEnumerable<Variable> variables)
    {
        if (Destination.ReplacesInput)
        {
            string reason = $"'{Path}' is an input, and the result lacks some of its drops";
            Destination.WriteBeside(Writer("result", variables, ArrayFile.FirstVersion), reason);
        }
        else
        {
            Save("result", variables);
        }
    }

    /// <summary>Reads back what <see cref="Save"/> wrote.</summary>
    public List<Variable> Load()
    {
        using var file = ArrayFile.Open(Path);
        return
        [
            .. file.Variables.Select(variable => variable.Text is null
                ? Shifted(Variable.Of(variable.Name, file.Numbers(variable)), -indexBase)
                : Variable.Of(variable.Name, file.Text(variable))),
        ];
    }

    private Action<Stream> Writer(string content, IEnumerable<Variable> variables, int version)
    {
        var header = CanLoad ? Header(content, indexBase, version) : [];
        return file => write(file, [.. header, .. variables.Select(one => Shifted(one, indexBase))]);
    }

    private static Variable Shifted(Variable variable, int by) =>
        Indices.Contains(variable.Name) && variable.Numbers!() is var array
            ? Variable.Of(variable.Name, NdArray.Of(array.ToArray().Select(index => (int)index.Real + by), array.Shape))
            : variable;
}
