using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Runs;

/// <summary>Runs a job on one network or on all drops, and prints and saves the results.</summary>
internal sealed class Runner(Terminal terminal, Drops drops, Job job, OutputFile? file)
{
    public bool PrintsJson { get; init; }

    public bool IsQuiet { get; init; }

    /// <summary>Whether to keep the drops that the file holds already.</summary>
    public bool Resumes { get; init; }

    /// <summary>The most calls at once. Null for twice the server's cores.</summary>
    public int? Concurrency { get; init; }

    /// <summary>The flags that decide the numbers, for the <see cref="Fingerprint"/>.</summary>
    public required string[] TypedFlags { get; init; }

    public Task RunAsync(RisClient client, CancellationToken cancel) =>
        drops.AreMany ? RunManyAsync(client, cancel) : RunOneAsync(client, cancel);

    private async Task RunOneAsync(RisClient client, CancellationToken cancel)
    {
        var outcome = await job.OneAsync(client, 0, cancel);
        Variable[] variables = [.. ResultVariables.Of(outcome), .. job.Facts];
        file?.Save(FileMarks.Result, variables);
        bool choseCells = drops.Link.StrongestCell || job.Reassociates;
        Print(() => variables, () => Report.Outcome(terminal.Output, outcome, choseCells));
        Report.Coverage(terminal.Error, outcome);
        if (job.ThenAsync is not null)
        {
            await job.ThenAsync(client, outcome);
        }
    }

    private async Task RunManyAsync(RisClient client, CancellationToken cancel)
    {
        // The results must fit in a file before any is worked out.
        Shapes.Bounded([drops.Count, drops.Length(Axis.Surface), drops.Length(Axis.Element)]);
        if (job.Solves && drops.Link.IsSpatial)
        {
            Shapes.Bounded([drops.Count, drops.Samples, drops.Antennas, drops.Length(Axis.User)]);
        }

        var run = new DropRun(drops, file, new Fingerprint(TypedFlags, drops), job.Facts);
        if (Resumes)
        {
            run.Resume(job.Solves);
            var notes = IsQuiet ? TextWriter.Null : terminal.Error;
            notes.WriteLine($"{run.Finished} of {drops.Count} drops are finished already.");
        }

        int calls = Concurrency ?? 2 * (await client.GetServerInfoAsync(cancel)).Cores;
        async Task<DropRun> RunWith(Action step)
        {
            await run.RunAsync((some, finish, end) => job.ManyAsync(client, some, calls, finish, end), step, cancel);
            return run;
        }

        try
        {
            await (IsQuiet || run.Finished == drops.Count
                ? RunWith(() => { })
                : terminal.WithProgressAsync("drops", drops.Count - run.Finished, RunWith));
        }
        catch (Exception stop) when (stop is OperationCanceledException or RisException
            && run.Finished > 0 && run.SavedPath is { } saved)
        {
            terminal.Error.WriteLine($"{Terminal.Printable(saved)} holds {run.Finished} of {drops.Count} drops. "
                + $"Add --resume{(saved == file!.Path ? "" : ", with that file as --out,")} to do the rest.");
            throw;
        }

        if (run.Finished > 0)
        {
            Print(run.Variables, () => Summary.Print(terminal, run));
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

    private void Print(Func<IEnumerable<Variable>> variables, Action forPeople)
    {
        if (PrintsJson)
        {
            Json.Print(terminal, Json.Of(FileMarks.Marked(FileMarks.Result, 0, [.. variables()])));
        }
        else
        {
            forPeople();
        }
    }
}
