using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>
/// One solve as watchers see it. The solver only appends to it; watchers take copies when they are ready.
/// </summary>
internal sealed class RunRecord(Run run)
{
    private const int MaxKeptLoads = 8192;
    private const int MinKeptIterations = 8;
    private const int MaxKeptIterations = 512;

    private readonly Lock _gate = new();
    private readonly Queue<Iteration> _kept = [];
    private readonly int _capacity =
        Math.Clamp(MaxKeptLoads / Math.Max(run.Cells, 1), MinKeptIterations, MaxKeptIterations);

    private IEnumerable<double> _loads = [];
    private int _count;

    public ulong Id => run.Id;

    /// <summary>Keeps an iteration, which nobody may change afterwards.</summary>
    public void Add(Iteration iteration)
    {
        lock (_gate)
        {
            if (_kept.Count == _capacity)
            {
                _kept.Dequeue();
            }

            _kept.Enqueue(iteration);
            _count++;
            (_loads, run.Iterations, run.ElapsedSeconds) =
                (iteration.Loads, iteration.Number, iteration.ElapsedSeconds);
        }
    }

    /// <summary>Ends the run with its result, or with none where it was cancelled or failed.</summary>
    public void End(Result? result)
    {
        lock (_gate)
        {
            run.State = result is null ? RunState.Abandoned : RunState.Finished;
            if (result is not null)
            {
                run.Termination = result.Termination;
                (_loads, run.Iterations, run.ElapsedSeconds) =
                    (result.Evaluation.Loads, result.Iterations, result.SolveSeconds);
            }
        }
    }

    /// <summary>What has happened since <paramref name="seen"/>, which it advances; null if nothing has.</summary>
    public WatchResponse? News(ref (int Iterations, RunState State) seen)
    {
        WatchResponse news;
        IEnumerable<double> loads;
        lock (_gate)
        {
            if (seen == (_count, run.State))
            {
                return null;
            }

            news = new() { Run = run.Clone(), Iterations = { _kept.TakeLast(_count - seen.Iterations) } };
            (loads, seen) = (_loads, (_count, run.State));
        }

        news.Run.Loads.Add(loads);
        return news;
    }
}
