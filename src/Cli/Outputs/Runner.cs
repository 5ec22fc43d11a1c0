using System.CommandLine;
using System.CommandLine.Parsing;
using RisGrpc.Cli.Inputs;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Outputs;

/// <summary>What solve and evaluate have in common: running one drop or all, and where the results go.</summary>
internal sealed class Runner
{
    private readonly Terminal terminal;
    private readonly ConnectionOptions connection;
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
    public Runner(Command command, Terminal terminal)
    {
        this.terminal = terminal;
        deciding = [.. command.Options];
        new List<Option> { path, json, quiet, resume, concurrency }.ForEach(command.Options.Add);
        connection = new ConnectionOptions(command);
    }

    /// <summary>Where progress and notes go.</summary>
    public TextWriter Notes(ParseResult parsed) => parsed.GetValue(quiet) ? TextWriter.Null : terminal.Error;

    /// <summary>Closes the inputs, which no output may replace.</summary>
    public Destinations CloseInputs(ParseResult parsed, Sources sources) => connection.CloseInputs(parsed, sources);

    /// <param name="parsed">The command line.</param>
    /// <param name="drops">The networks.</param>
    /// <param name="job">What to do with each.</param>
    /// <param name="outputs">The command's other files.</param>
    /// <param name="cancel">Interrupts the run.</param>
    public Task RunAsync(ParseResult parsed, Drops drops, Job job, Destinations outputs, CancellationToken cancel)
    {
        drops.FinishReading();
        var file = ChooseFile(parsed, drops, outputs, job.Solves ? drops.ReplaceableFiles : []);
        return outputs.WhileWritingAsync(terminal, () => RunAsync(parsed, drops, job, file, cancel));
    }

    private async Task RunAsync(ParseResult parsed, Drops drops, Job job, OutputFile? file, CancellationToken cancel)
    {
        Report.Reading(terminal.Error, drops, onlyWarnings: parsed.GetValue(quiet));
        await using var server = await connection.ConnectAsync(parsed, cancel);
        if (drops.AreMany)
        {
            // The results must fit in a file before any is worked out.
            Shapes.Bounded([drops.Count, drops.Length(Axis.Surface), drops.Length(Axis.Element)]);
            var run = new DropRun(drops, file, new Fingerprint(TypedFlags(parsed), drops), job.Facts);
            await RunManyAsync(parsed, run, drops, server.Client, job, cancel);
            return;
        }

        var outcome = await job.OneAsync(server.Client, 0, cancel);
        Variable[] variables = [.. ResultVariables.Of(outcome), .. job.Facts];
        file?.Save(FileMarks.Result, variables);
        bool choseCells = drops.Link.StrongestCell || job.Reassociates;
        Print(parsed, () => variables, () => Report.Outcome(terminal.Output, outcome, choseCells));
        Report.Coverage(terminal.Error, outcome);
        await (job.ThenAsync?.Invoke(server.Client, outcome) ?? Task.CompletedTask);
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

    private async Task RunManyAsync(
        ParseResult parsed, DropRun run, Drops drops, RisClient client, Job job, CancellationToken cancel)
    {
        if (parsed.GetValue(resume))
        {
            run.Resume();
            Notes(parsed).WriteLine($"{run.Finished} of {drops.Count} drops are finished already.");
        }

        int calls = parsed.GetValue(concurrency) ?? 2 * (await client.GetServerInfoAsync(cancel)).Cores;
        async Task<DropRun> RunWith(Action step)
        {
            await run.RunAsync((some, finish, end) => job.ManyAsync(client, some, calls, finish, end), step, cancel);
            return run;
        }

        try
        {
            await (parsed.GetValue(quiet) || run.Finished == drops.Count
                ? RunWith(() => { })
                : terminal.WithProgressAsync("drops", drops.Count - run.Finished, RunWith));
        }
        catch (Exception stop) when (stop is OperationCanceledException or RisException
            && run.Finished > 0 && run.SavedPath is { } saved)
        {
            terminal.Error.WriteLine($"{Terminal.Printable(saved)} holds {run.Finished} of {drops.Count} drops. "
                + $"Add --resume{(saved == parsed.GetValue(path) ? "" : ", with that file as --out,")} to do the rest.");
            throw;
        }

        if (run.Finished > 0)
        {
            Print(parsed, run.Variables, () => Summary.Print(terminal, run));
            Summary.Coverage(terminal.Error, run);
        }

        if (run.Failures.ToArray() is [_, ..] failures)
        {
            throw new InputException(string.Join('\n', [
                .. failures.Take(run.Finished > 0 ? 5 : 1),
                $"{failures.Length} of {drops.Count} drops were refused.",
            ]));
        }
    }

    private void Print(ParseResult parsed, Func<IEnumerable<Variable>> variables, Action forPeople)
    {
        if (parsed.GetValue(json))
        {
            Json.Print(terminal, Json.Of([.. FileMarks.Of(FileMarks.Result, 0), .. variables()]));
        }
        else
        {
            forPeople();
        }
    }

    // The flags count in the order in which they were added. Another order would refuse to resume older files.
    private string[] TypedFlags(ParseResult parsed) =>
    [
        .. deciding.Select(parsed.GetResult).OfType<OptionResult>().Where(flag => !flag.Implicit)
            .Select(flag => $"{flag.Option.Name} {string.Join(' ', flag.Tokens)}"),
    ];
}
