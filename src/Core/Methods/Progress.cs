using System.Diagnostics;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods;

/// <summary>Counts and reports a solve's iterations, and tells every method when a limit is reached.</summary>
internal sealed class Progress(Problem problem, SolveControl control, long began)
{
    private readonly double[] _previous = new double[problem.Size.Cells];
    private readonly int _maxIterations = problem.Options.MaxIterations ?? problem.Method.MaxIterations;
    private readonly double _timeLimit = problem.Options.TimeLimitSeconds ?? double.PositiveInfinity;

    // A caller who sets a limit and asks for no restarts expects no more iterations than that.
    private readonly bool _startsShareLimit = problem.Options is { MaxIterations: not null, Restarts: null or 0 };

    private (Score Score, double Total, double Value) _best =
        (Score.Unreachable, double.PositiveInfinity, problem.Target.WorstValue);

    private (int Number, int Iterations) _start;
    private (double Iterations, double Seconds)? _allowance;

    // A whole word, since any thread may write it. 0 until the solve is interrupted.
    private volatile StopReason _interruption;

    public int Iterations { get; private set; }

    /// <summary>The objective with all coefficients 0, for the network's own serving cells.</summary>
    public double NoRisValue { get; set; }

    /// <summary>The stop or the time limit, once <see cref="IsInterrupted"/> has seen it.</summary>
    public StopReason? Interruption => _interruption == 0 ? null : _interruption;

    public double ElapsedSeconds => Stopwatch.GetElapsedTime(began).TotalSeconds;

    public bool IsWatched => control.OnIteration is not null;

    public bool WantsExactLoads => IsWatched && control.ExactIterations;

    /// <summary>Whether a further start would get any iteration.</summary>
    public bool MayRestart => !IsInterrupted() && (!_startsShareLimit || Iterations < _maxIterations);

    /// <summary>Begins a start from these loads.</summary>
    public void BeginStart(int number, ReadOnlySpan<double> loads)
    {
        _start = (number, _startsShareLimit ? 0 : Iterations);
        if (Iterations == 0)
        {
            loads.CopyTo(_previous);
        }
    }

    /// <summary>Runs a stage on a share of the iterations and the time that are left.</summary>
    public StopReason WithShare(double share, Func<StopReason> stage)
    {
        var (left, now) = (_start.Iterations + _maxIterations - Iterations, ElapsedSeconds);
        _allowance = (Iterations + Math.Floor(share * left), now + (share * (_timeLimit - now)));
        var reason = stage();
        _allowance = null;
        return reason;
    }

    /// <summary>Whether the caller or the clock has ended the solve. Any thread may ask.</summary>
    public bool IsInterrupted()
    {
        control.Cancel.ThrowIfCancellationRequested();
        if (control.Stop.IsCancellationRequested)
        {
            _interruption = StopReason.Stopped;
        }
        else if (HasPassed(_timeLimit))
        {
            _interruption = StopReason.TimeLimit;
        }

        return _interruption != 0;
    }

    /// <summary>The limit that forbids another iteration, if any does.</summary>
    public StopReason? Limit() => IsInterrupted() ? Interruption
        : Iterations >= (_allowance?.Iterations ?? _start.Iterations + _maxIterations) ? StopReason.IterationLimit
        : _allowance is { Seconds: var seconds } && HasPassed(seconds) ? StopReason.TimeLimit
        : null;

    /// <summary>Tells of a point of the domain, which may be the best so far.</summary>
    public void Offer(Score score, Goal goal)
    {
        if (score.IsBetterThan(_best.Score))
        {
            _best = (score, VectorMath.Sum(goal.Loads), goal.Value);
        }
    }

    /// <summary>Records an iteration, and returns the largest change of a load.</summary>
    public double Report(Stage stage, ReadOnlySpan<double> loads, double objectiveValue, double? lowerBound = null)
    {
        var change = 0.0;
        for (var cell = 0; cell < loads.Length; cell++)
        {
            change = loads[cell] == _previous[cell]
                ? change
                : Math.Max(change, Math.Abs(loads[cell] - _previous[cell]));
        }

        loads.CopyTo(_previous);
        Iterations++;
        control.OnIteration?.Invoke(new()
        {
            Number = Iterations,
            Stage = stage,
            Start = _start.Number,
            Loads = loads,
            Change = change,
            ObjectiveValue = objectiveValue,
            BestTotalLoad = _best.Total,
            BestObjectiveValue = _best.Value,
            NoRisObjectiveValue = NoRisValue,
            LowerBound = lowerBound,
            ElapsedSeconds = ElapsedSeconds,
        });
        return change;
    }

    /// <summary>Records an iteration at a point of the domain.</summary>
    public void Report(Stage stage, Iterate point, double? lowerBound = null)
    {
        Offer(point.Score, point.Goal);
        Report(stage, point.Goal.Loads, point.Goal.Value, lowerBound);
    }

    private bool HasPassed(double seconds) => double.IsFinite(seconds) && ElapsedSeconds >= seconds;
}
