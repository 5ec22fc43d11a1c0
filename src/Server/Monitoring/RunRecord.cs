using System.Diagnostics;
using RisGrpc.V1;

namespace RisGrpc.Server.Monitoring;

/// <summary>
/// One solve or batch as watchers see it. The solver only appends to it; watchers take copies when they are ready.
/// </summary>
internal sealed class RunRecord(Run run)
{
    // A run keeps about 64 kB of loads, whatever its number of cells.
    private const int MaxKeptLoads = 8192;
    private const int MinKeptIterations = 8;
    private const int MaxKeptIterations = 512;

    private readonly Lock _gate = new();
    private readonly Queue<Iteration> _kept = [];
    private readonly long _began = Stopwatch.GetTimestamp();
    private readonly int _capacity =
        Math.Clamp(MaxKeptLoads / Math.Max(run.Cells, 1), MinKeptIterations, MaxKeptIterations);

    private IEnumerable<double> _loads = [];
    private Termination _termination;
    private StopReason _stopReason;

    // The iterations of a solve, or the changes shown of a batch.
    private int _steps;

    public ulong Id => run.Id;

    /// <summary>Keeps an iteration, which nobody may change afterwards.</summary>
    public void Add(Iteration iteration, double noRisValue)
    {
        lock (_gate)
        {
            if (_kept.Count == _capacity)
            {
                _kept.Dequeue();
            }

            _kept.Enqueue(iteration);
            _steps++;
            _loads = iteration.Loads;
            run.Iterations = iteration.Number;
            run.ElapsedSeconds = iteration.ElapsedSeconds;
            run.ObjectiveValue = iteration.BestObjectiveValue;
            run.NoRisObjectiveValue = noRisValue;
            if (iteration.HasLowerBound)
            {
                run.LowerBound = iteration.LowerBound;
            }
        }
    }

    /// <summary>Ends a solve with its result, or with none where it was cancelled or failed.</summary>
    public void End(Result? result)
    {
        lock (_gate)
        {
            if (result is not null)
            {
                Take(result);
            }

            Close(finished: result is not null);
        }
    }

    /// <summary>Shows a batch by one of its networks, which has just been solved.</summary>
    public void Show(Run network, Result result, int done)
    {
        lock (_gate)
        {
            run.Label = network.Label;
            run.Method = network.Method;
            run.Objective = network.Objective;
            run.Domain = network.Domain;
            run.Cells = network.Cells;
            run.Users = network.Users;
            run.Elements = network.Elements;
            Take(result);
            Advance(done);
        }
    }

    /// <summary>Ends a batch, which has finished if all its networks are done.</summary>
    public void EndBatch(int done)
    {
        lock (_gate)
        {
            Advance(done);
            Close(finished: done == run.BatchSize);
        }
    }

    /// <summary>What has happened since <paramref name="seen"/>, which it advances; null if nothing has.</summary>
    public WatchResponse? News(RunPosition seen)
    {
        WatchResponse news;
        IEnumerable<double> loads;
        lock (_gate)
        {
            if (seen.Steps == _steps && seen.State == run.State)
            {
                return null;
            }

            news = new WatchResponse { Run = run.Clone(), Iterations = { _kept.TakeLast(_steps - seen.Steps) } };
            loads = _loads;
            seen.Steps = _steps;
            seen.State = run.State;
        }

        news.Run.Loads.Add(loads);
        return news;
    }

    private void Take(Result result)
    {
        _loads = result.Evaluation.Loads;
        _termination = result.Termination;
        _stopReason = result.StopReason;
        run.Iterations = result.Iterations;
        run.ElapsedSeconds = result.SolveSeconds;
        run.ObjectiveValue = result.ObjectiveValue;
        run.NoRisObjectiveValue = result.NoRisObjectiveValue;
        run.ClearLowerBound();
        if (result.HasLowerBound)
        {
            run.LowerBound = result.LowerBound;
        }
    }

    private void Advance(int done)
    {
        run.BatchDone = Math.Max(run.BatchDone, done);
        run.ElapsedSeconds = Stopwatch.GetElapsedTime(_began).TotalSeconds;
        _steps++;
    }

    private void Close(bool finished)
    {
        run.State = finished ? RunState.Finished : RunState.Abandoned;
        if (finished)
        {
            run.Termination = _termination;
            run.StopReason = _stopReason;
        }
    }
}
