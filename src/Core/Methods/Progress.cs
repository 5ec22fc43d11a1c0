using System.Diagnostics;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods;

/// <summary>Counts and reports a solve's iterations, and tells every method when a caller's limit is reached.</summary>
internal sealed class Progress(Problem problem, SolveControl control, long began)
{
    private readonly double[] _lastLoads = new double[problem.Size.Cells];
    private readonly int _maxIterations = problem.Options.MaxIterations ?? problem.Method.MaxIterations;
    private readonly double _timeLimit = problem.Options.TimeLimitSeconds ?? double.PositiveInfinity;

    // A caller who sets a limit and asks for no restarts expects no more iterations than that.
    private readonly bool _startsShareLimit = problem.Options is { MaxIterations: not null, Restarts: null or 0 };

    // The iterations that do not count against the present start.
    private int _earlierIterations;

    // Tighter limits for the present stage.
    private double _stageIterations = double.PositiveInfinity;
    private double _stageSeconds = double.PositiveInfinity;

    // A whole word, since any thread may write it. 0 until the solve is interrupted.
    private volatile StopReason _interruption;

    private StopReason? _innerInterruption;
    private long _began = began;

    public int Iterations { get; private set; }

    /// <summary>The number of the start that iterations are reported under.</summary>
    public int Start { get; set; }

    /// <summary>The objective with all coefficients 0, for the network's own serving cells.</summary>
    public double NoRisValue { get; set; }

    /// <summary>The stop or the time limit, once <see cref="IsInterrupted"/> has seen it.</summary>
    public StopReason? Interruption => _interruption == 0 ? null : _interruption;

    /// <summary>That, or the limit that cut short a solve within this one.</summary>
    public StopReason? Cut => Interruption ?? _innerInterruption;

    /// <summary>For a solve within this one: it ends when this one does.</summary>
    public SolveControl Control => control;

    public double SecondsLeft => _timeLimit - ElapsedSeconds;

    public double ElapsedSeconds => Stopwatch.GetElapsedTime(_began).TotalSeconds;

    public bool ReportsExactLoads => control.OnIteration is not null && control.ExactIterations;

    /// <summary>Whether a further start would get any iteration.</summary>
    public bool MayRestart => !IsInterrupted() && (!_startsShareLimit || Iterations < _maxIterations);

    /// <summary>
    /// The larger share that is used of the caller's limits on the whole solve's iterations and time.
    /// </summary>
    public double UsedShare =>
        Math.Max(_startsShareLimit ? (double)Iterations / _maxIterations : 0, ElapsedSeconds / _timeLimit);

    private int IterationsLeft => _earlierIterations + _maxIterations - Iterations;

    /// <summary>Begins a start from these loads.</summary>
    public void BeginStart(ReadOnlySpan<double> loads)
    {
        _earlierIterations = _startsShareLimit ? 0 : Iterations;
        if (Iterations == 0)
        {
            loads.CopyTo(_lastLoads);
        }
    }

    public void NoteInner(Progress inner) => _innerInterruption ??= inner.Interruption;

    /// <summary>Before a solve that reports in the place of another one, and on its clock.</summary>
    public void StandInFor(Progress outer)
    {
        NoRisValue = outer.NoRisValue;
        _began = outer._began;
    }

    /// <summary>After a solve within this one that has reported in its place.</summary>
    public void TakeOver(Progress inner)
    {
        NoteInner(inner);
        Iterations = inner.Iterations;
        Start = inner.Start;
        inner._lastLoads.CopyTo(_lastLoads, 0);
    }

    /// <summary>Runs a stage on a share of the iterations and the time that are left.</summary>
    public StopReason WithShare(double share, Func<StopReason> stage)
    {
        var now = ElapsedSeconds;
        _stageIterations = Iterations + Math.Floor(share * IterationsLeft);
        _stageSeconds = now + (share * (_timeLimit - now));
        var reason = stage();
        _stageIterations = double.PositiveInfinity;
        _stageSeconds = double.PositiveInfinity;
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
    public StopReason? Limit()
    {
        if (IsInterrupted())
        {
            return Interruption;
        }

        if (IterationsLeft <= 0 || Iterations >= _stageIterations)
        {
            return StopReason.IterationLimit;
        }

        return HasPassed(_stageSeconds) ? StopReason.TimeLimit : null;
    }

    /// <summary>Records an iteration, and returns the largest change of a load.</summary>
    public double Report(Stage stage, ReadOnlySpan<double> loads, double objectiveValue, double? lowerBound = null)
    {
        var change = 0.0;
        for (var cell = 0; cell < loads.Length; cell++)
        {
            // A load that stays infinite has not changed.
            if (loads[cell] != _lastLoads[cell])
            {
                change = Math.Max(change, Math.Abs(loads[cell] - _lastLoads[cell]));
            }
        }

        loads.CopyTo(_lastLoads);
        Iterations++;
        control.OnIteration?.Invoke(new Iteration
        {
            Number = Iterations,
            Stage = stage,
            Start = Start,
            Loads = loads,
            Change = change,
            ObjectiveValue = objectiveValue,
            BestTotalLoad = problem.Best.Leading.TotalLoad,
            BestObjectiveValue = problem.Best.Leading.ObjectiveValue,
            NoRisObjectiveValue = NoRisValue,
            LowerBound = lowerBound,
            ElapsedSeconds = ElapsedSeconds,
        });
        return change;
    }

    public void Report(Stage stage, Iterate point, double? lowerBound = null) =>
        Report(stage, point.Goal.Loads, point.Goal.Value, lowerBound);

    private bool HasPassed(double seconds) => double.IsFinite(seconds) && ElapsedSeconds >= seconds;
}
