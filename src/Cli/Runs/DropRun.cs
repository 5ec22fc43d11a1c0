using System.Diagnostics;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Runs;

/// <summary>Works through the drops of a Monte Carlo file, and saves what is finished however the run ends.</summary>
/// <param name="drops">The networks.</param>
/// <param name="file">Where to save, if anywhere.</param>
/// <param name="fingerprint">Stands for the inputs and options, so that only the same run is resumed.</param>
/// <param name="facts">Variables that hold for the whole run.</param>
internal sealed class DropRun(Drops drops, OutputFile? file, Fingerprint fingerprint, Variable[] facts)
{
    private const string Status = "status";
    private const string Done = "done";
    private const string Error = "error";
    private const string FingerprintName = "fingerprint";
    private static readonly TimeSpan SavePeriod = TimeSpan.FromSeconds(5);

    private readonly Lock gate = new();
    private readonly bool[] isDone = new bool[drops.Count];
    private readonly string?[] errors = new string[drops.Count];

    public string? SavedPath => file?.Destination.SavedPath;

    public int Finished => isDone.Count(done => done);

    /// <summary>The variables of the finished drops.</summary>
    public DropStack Results { get; } = new(drops.Count);

    /// <summary>The drops that the server refused, with its reasons.</summary>
    public IEnumerable<string> Failures => errors.Index().Where(drop => drop.Item is not null)
        .Select(drop => $"drop {drops.Positions[drop.Index]}: {drop.Item}");

    public IEnumerable<Variable> Variables()
    {
        lock (gate)
        {
            var statuses = Enumerable.Range(0, drops.Count).Select(StatusOf);
            return
            [
                .. Results.Variables(),
                .. facts,
                ResultVariables.Integers(Drops.IndexName, drops.Positions),
                .. drops.Files is { } paths ? [Variable.Of("drop_file", paths)] : Array.Empty<Variable>(),
                Variable.Of(Status, [.. statuses]),
                Variable.Of(Error, [.. errors.Select(error => error ?? "")]),
                Variable.Of(FingerprintName, fingerprint.Value),
            ];
        }
    }

    /// <summary>Takes over the finished drops of the file, if it is there.</summary>
    /// <param name="solves">Whether the command is solve, and not evaluate.</param>
    public void Resume(bool solves)
    {
        if (!File.Exists(file!.Path))
        {
            return;
        }

        var saved = file.Load().ToDictionary(variable => variable.Name);
        if (saved.GetValueOrDefault(FingerprintName)?.Text?.Invoke() is not [var hash] || !fingerprint.Matches(hash)
            || saved.GetValueOrDefault(Status)?.Text?.Invoke() is not { } statuses || statuses.Length != drops.Count)
        {
            throw new InputException(
                $"--resume: {file.Path} is from other files or flags. Leave --resume out, or choose another --out.");
        }

        // The two commands have the same fingerprint for the same flags.
        if (saved.ContainsKey(ResultVariables.Termination) != solves)
        {
            throw new InputException(
                $"--resume: {file.Path} is a result of {(solves ? "evaluate" : "solve")}. Choose another --out.");
        }

        // A solve that a server cut short as it shut down is done again. Before a feasible point, only the stop reason
        // tells of the cut; release 1.0 has only the termination.
        string[]? terminations = saved.GetValueOrDefault(ResultVariables.Termination)?.Text?.Invoke();
        string[]? reasons = saved.GetValueOrDefault(ResultVariables.StopReason)?.Text?.Invoke();
        bool IsKept(int drop) => statuses[drop] == Done
            && terminations?[drop] != Names.Of(Termination.Stopped) && reasons?[drop] != Names.Of(StopReason.Stopped);

        var ofRun = FileMarks.Names.Concat(Variables().Select(variable => variable.Name));
        var parts = saved.Keys.Except(ofRun).Select(name => DropStack.Unstack(saved[name], drops.Count)).ToArray();
        foreach (int drop in Enumerable.Range(0, drops.Count).Where(IsKept))
        {
            Results.Set(drop, parts.Select(partOf => partOf(drop)));
            isDone[drop] = true;
        }
    }

    /// <param name="work">Works out the given drops, and reports each as it ends.</param>
    /// <param name="step">Is called for each drop that ends.</param>
    /// <param name="cancel">Ends the run, which then saves.</param>
    public async Task RunAsync(
        Func<int[], Job.Finish, CancellationToken, Task> work, Action step, CancellationToken cancel)
    {
        void Finish(int drop, Evaluation? outcome, InvalidInputException? refusal)
        {
            lock (gate)
            {
                Results.Set(drop, outcome is null ? [] : ResultVariables.Of(outcome, stackable: true));
                isDone[drop] = outcome is not null;
                errors[drop] = refusal?.Message;
            }

            step();
        }

        using var leave = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        int[] unfinished = [.. Enumerable.Range(0, drops.Count).Where(drop => !isDone[drop])];
        var running = Task.Run(() => work(unfinished, Finish, leave.Token), leave.Token);
        try
        {
            // Saving as it goes keeps most of a run that is killed. A large file is saved less often.
            var pause = SavePeriod;
            while (true)
            {
                await Task.WhenAny(running, Task.Delay(pause, leave.Token));
                if (running.IsCompleted)
                {
                    break;
                }

                leave.Token.ThrowIfCancellationRequested();
                long start = Stopwatch.GetTimestamp();
                Save();
                pause = SavePeriod + (10 * Stopwatch.GetElapsedTime(start));
            }

            await running;
        }
        finally
        {
            await leave.CancelAsync();
            await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Save();
        }
    }

    private void Save()
    {
        if (Finished == drops.Count)
        {
            file?.Save(FileMarks.Result, Variables());
        }
        else if (Finished > 0)
        {
            file?.SaveUnfinished(Variables());
        }
    }

    private string StatusOf(int drop)
    {
        if (isDone[drop])
        {
            return Done;
        }

        return errors[drop] is null ? "unfinished" : "failed";
    }
}
