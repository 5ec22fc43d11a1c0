using System.CommandLine;
using System.CommandLine.Parsing;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;
using RisGrpc.Cli.Results;
using RisGrpc.Cli.Runs;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Flags;

/// <summary>The flags of solve and evaluate that say where the work is done, and where its results go.</summary>
internal sealed class RunFlags
{
    private readonly Terminal terminal;
    private readonly ConnectionFlags connection;
    private readonly List<Option> deciding;

    private readonly Option<string> path = new("--out", "-o")
    {
        HelpName = "file",
        Description = "Write the result to a .npz, .mat, .h5 or .csv file.",
    };

    private readonly Option<bool> json = new("--json") { Description = "Print the whole result as JSON." };

    private readonly Option<bool> quiet = new("--quiet", "-q") { Description = "Print no progress and no notes." };

    private readonly Option<bool> resume = new("--resume")
    {
        Description = "With a drop axis: keep the drops that --out holds from the same command, and do the rest.",
    };

    private readonly Option<int?> concurrency = new("--concurrency")
    {
        HelpName = "count",
        Description = "With a drop axis: the most calls at once. Default: twice the server's cores.",
    };

    /// <summary>Adds the flags. Those that the command has by now are taken to decide its numbers.</summary>
    public RunFlags(Command command, Terminal terminal)
    {
        this.terminal = terminal;
        deciding = [.. command.Options];
        new List<Option> { path, json, quiet, resume, concurrency }.ForEach(command.Options.Add);
        connection = new ConnectionFlags(command);
    }

    public bool IsQuiet(ParseResult parsed) => parsed.GetValue(quiet);

    /// <summary>Closes the inputs, which no output may replace.</summary>
    public Destinations CloseInputs(ParseResult parsed, Catalog catalog) => connection.CloseInputs(parsed, catalog);

    /// <param name="parsed">The command line.</param>
    /// <param name="drops">The networks.</param>
    /// <param name="job">What to do with each.</param>
    /// <param name="outputs">The command's other files.</param>
    /// <param name="cancel">Interrupts the run.</param>
    public Task RunAsync(ParseResult parsed, Drops drops, Job job, Destinations outputs, CancellationToken cancel)
    {
        drops.FinishReading();
        var file = ChooseFile(parsed, drops, outputs, job.Solves ? drops.ReplaceableFiles : []);
        var runner = new Runner(terminal, drops, job, file)
        {
            PrintsJson = parsed.GetValue(json),
            IsQuiet = IsQuiet(parsed),
            Resumes = parsed.GetValue(resume),
            Concurrency = parsed.GetValue(concurrency),
            TypedFlags = TypedFlags(parsed),
        };
        return outputs.WhileWritingAsync(terminal, async () =>
        {
            Report.Reading(terminal.Error, drops, onlyWarnings: runner.IsQuiet);
            await using var server = await connection.ConnectAsync(parsed, cancel);
            await runner.RunAsync(server.Client, cancel);
        });
    }

    private OutputFile? ChooseFile(ParseResult parsed, Drops drops, Destinations outputs, IEnumerable<string> starts)
    {
        var file = parsed.GetValue(path) is { } name ? new OutputFile(outputs.Add("--out", name, starts)) : null;
        if (parsed.GetValue(resume) && (file is null || !drops.AreMany))
        {
            throw new InputException("--resume: needs --out and a drop axis.");
        }

        if (parsed.GetValue(resume) && !file!.CanLoad)
        {
            throw new InputException("--resume: needs an --out of .npz, .mat or .h5.");
        }

        if (parsed.GetValue(concurrency) < 1)
        {
            throw new InputException("--concurrency: expected at least 1.");
        }

        return file;
    }

    // The flags count in the order in which they were added. Another order would refuse to resume older files.
    private string[] TypedFlags(ParseResult parsed) =>
    [
        .. deciding.Select(parsed.GetResult).OfType<OptionResult>().Where(flag => !flag.Implicit)
            .Select(flag => $"{flag.Option.Name} {string.Join(' ', flag.Tokens)}"),
    ];
}
