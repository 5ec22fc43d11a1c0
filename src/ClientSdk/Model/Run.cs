using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>Where a solve stands.</summary>
public enum RunState
{
    /// <summary>It is being solved.</summary>
    Running = 1,

    /// <summary>It gave a result.</summary>
    Finished,

    /// <summary>It was cancelled or failed, and gave no result.</summary>
    Abandoned,
}

/// <summary>News of a running or recent solve, as those who watch the server see it.</summary>
public sealed class Run
{
    private readonly V1.WatchResponse message;

    internal Run(V1.WatchResponse message)
    {
        this.message = message;
        NewIterations = [.. message.Iterations.Select(Iteration.From)];
    }

    /// <summary>Counts up from 1 on each server.</summary>
    public ulong Id => message.Run.Id;

    /// <summary>The caller's label: untrusted text.</summary>
    public string Label => message.Run.Label;

    /// <summary>The method that solves it.</summary>
    public Method Method => Enums<Method, V1.Method>.FromWire(message.Run.Method);

    /// <summary>"continuous", "1bit", "codebook", "mixed" and the like.</summary>
    public string Domain => message.Run.Domain;

    /// <summary>The network's access.</summary>
    public Access Access => Enums<Access, V1.Access>.FromWire(message.Run.Access);

    /// <summary>The number of cells.</summary>
    public int Cells => message.Run.Cells;

    /// <summary>The number of users.</summary>
    public int Users => message.Run.Users;

    /// <summary>The number of elements on all surfaces.</summary>
    public int Elements => message.Run.Elements;

    /// <summary>When the solve began.</summary>
    public DateTimeOffset Started => DateTimeOffset.UnixEpoch.AddSeconds(message.Run.StartedUnixSeconds);

    /// <summary>Where the solve stands.</summary>
    public RunState State => Enums<RunState, V1.RunState>.FromWire(message.Run.State);

    /// <summary>Why it ended, once it has finished.</summary>
    public Termination? Termination =>
        State == RunState.Finished ? Enums<Termination, V1.Termination>.FromWire(message.Run.Termination) : null;

    /// <summary>The latest load of each cell; the result's once it has finished.</summary>
    public IReadOnlyList<double> Loads => message.Run.Loads;

    /// <summary>The number of iterations so far.</summary>
    public int Iterations => message.Run.Iterations;

    /// <summary>Seconds of solving so far.</summary>
    public double ElapsedSeconds => message.Run.ElapsedSeconds;

    /// <summary>What it optimises. A server of release 1.0 does not say, and this is then the total load.</summary>
    public Objective Objective => Enums<Objective, V1.Objective>.FromWire(message.Run.Objective);

    /// <summary>The best value of the objective so far, in its own unit; the result's once it has finished.</summary>
    public double? ObjectiveValue => message.Run.HasObjectiveValue ? message.Run.ObjectiveValue : null;

    /// <summary>The value of the objective with all coefficients 0, once it is known.</summary>
    public double? NoRisObjectiveValue => message.Run.HasNoRisObjectiveValue ? message.Run.NoRisObjectiveValue : null;

    /// <summary>With <see cref="SolveOptions.Bound"/>: the lower bound on the total load proved so far.</summary>
    public double? LowerBound => message.Run.HasLowerBound ? message.Run.LowerBound : null;

    /// <summary>Why its search ended, once it has finished.</summary>
    public StopReason StopReason => Enums<StopReason, V1.StopReason>.FromWire(message.Run.StopReason);

    /// <summary>
    /// The number of networks in a batch, or 0 for a single solve. A batch has no iterations, and shows the values of
    /// the network that ended last.
    /// </summary>
    public int BatchSize => message.Run.BatchSize;

    /// <summary>How many networks of the batch have been solved or refused.</summary>
    public int BatchDone => message.Run.BatchDone;

    /// <summary>The iterations that this watcher has not had yet, as far as the server still holds them.</summary>
    public IReadOnlyList<Iteration> NewIterations { get; }
}
