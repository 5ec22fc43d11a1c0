using System.Diagnostics;

namespace RisGrpc.Core;

/// <summary>Counts and reports a solve's iterations, and tells every method when to end.</summary>
internal sealed class Progress(SolveControl control, int cells, int maxIterations, double? timeLimitSeconds, long began)
{
    private readonly double[] _previous = new double[cells];
    private int _iterationsBeforeStart;

    public int Iterations { get; private set; }

    /// <summary>The limit that was hit, or else <see cref="Termination.Converged"/>.</summary>
    public Termination Termination { get; private set; }

    public double ElapsedSeconds => Stopwatch.GetElapsedTime(began).TotalSeconds;

    public bool WantsExactLoads => control is { ExactIterations: true, OnIteration: not null };

    /// <summary>Renews the iteration limit for a start from these loads.</summary>
    public void Start(ReadOnlySpan<double> loads)
    {
        _iterationsBeforeStart = Iterations;
        if (Iterations == 0)
        {
            loads.CopyTo(_previous);
        }
    }

    /// <summary>Whether the caller or the clock has ended the solve. Any thread may ask.</summary>
    public bool IsInterrupted()
    {
        control.Cancel.ThrowIfCancellationRequested();
        if (control.Stop.IsCancellationRequested)
        {
            Termination = Termination.Stopped;
        }
        else if (timeLimitSeconds is { } limit && ElapsedSeconds >= limit)
        {
            Termination = Termination.TimeLimit;
        }

        return Termination is Termination.Stopped or Termination.TimeLimit;
    }

    /// <summary>
    /// To be asked only when another iteration is wanted, since a refusal is recorded as the termination.
    /// </summary>
    public bool MayIterate()
    {
        if (IsInterrupted())
        {
            return false;
        }

        var withinLimit = Iterations - _iterationsBeforeStart < maxIterations;
        Termination = withinLimit ? Termination : Termination.IterationLimit;
        return withinLimit;
    }

    /// <summary>Records an iteration, and returns the largest change of a load.</summary>
    public double Report(ReadOnlySpan<double> loads)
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
        control.OnIteration?.Invoke(new(Iterations, loads, change, ElapsedSeconds));
        return change;
    }
}
