using System.CommandLine;
using System.CommandLine.Parsing;
using RisGrpc.Cli.Flags;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;
using RisGrpc.Formats.Files;
using RisGrpc.Formats.NumPy;

namespace RisGrpc.Cli.Tests;

/// <summary>Saves small networks whose numbers count up, and reads command lines without a server.</summary>
public abstract class ReadingFixture : CliFixture
{
    /// <summary>3 cells, 4 users, and 2 surfaces of 5 elements.</summary>
    private protected static readonly Variable[] Plain =
    [
        Counting("direct", 3, 4),
        Counting("bs_to_ris", 3, 2, 5),
        Counting("ris_to_ue", 2, 5, 4),
        Variable.Of("serving_cell", NdArray.Of([0, 1, 2, 1], 4)),
        Variable.Of("ris_cell", NdArray.Of([1, 2], 2)),
        Variable.Of("tx_power", NdArray.Of([1.0])),
        Variable.Of("noise_power", NdArray.Of([1.0])),
        Variable.Of("demand", NdArray.Of([1.0])),
    ];

    private protected static Variable Counting(string name, params int[] shape) => Variable.Of(
        name, NdArray.Of(Enumerable.Range(0, shape.Aggregate((count, length) => count * length)), shape));

    /// <summary>A number, or a vector.</summary>
    private protected static Variable Numbers(string name, params double[] values) =>
        Variable.Of(name, NdArray.Of(values, values.Length == 1 ? [] : [values.Length]));

    private protected static string Refusal(string commandLine) =>
        Assert.Throws<InputException>(() => Read(commandLine)).Message;

    private protected static Drops Read(string commandLine) => ReadSolve(commandLine).Drops;

    private protected static (Drops Drops, Func<int, SolveOptions> OptionsOf) ReadSolve(string commandLine)
    {
        var command = new Command("read");
        var solving = SolveFlags.WithMethod(command);
        var flags = new NetworkFlags(command, solving);
        var parsed = command.Parse([.. CommandLineParser.SplitCommandLine(commandLine)]);
        Assert.Empty(parsed.Errors);
        using var catalog = flags.Open(parsed);
        var drops = flags.Read(parsed, catalog);
        var optionsOf = solving.Read(drops);
        drops.FinishReading();
        return (drops, optionsOf);
    }

    private protected string Save(string name, IEnumerable<Variable> variables)
    {
        AtomicFile.Write(PathOf(name), file => NpzWriter.Write(file, variables));
        return PathOf(name);
    }

    /// <summary>The plain network, with some variables added or replaced.</summary>
    private protected string SaveWith(params Variable[] changes) =>
        Save($"{Folder.GetFiles().Length}.npz", changes.UnionBy(Plain, variable => variable.Name));
}
