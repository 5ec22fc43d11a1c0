using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Model;

/// <summary>
/// How a caller follows and ends a solve. None of this changes the bits of a solve that runs to its end.
/// </summary>
public sealed record SolveControl
{
    /// <summary>Called on the solving thread, one call at a time. It must not block.</summary>
    public IterationHandler? OnIteration { get; init; }

    /// <summary>
    /// Recompute each iteration's loads in double precision. Otherwise they are good to about six digits.
    /// </summary>
    public bool ExactIterations { get; init; }

    /// <summary>Abandons the solve with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancel { get; init; }

    /// <summary>Ends the solve with its best point so far.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>The most threads that the solve may use while cores are spare.</summary>
    public int MaxThreads { get; init; } = Environment.ProcessorCount;
}

public delegate void IterationHandler(in Iteration iteration);

public enum Stage
{
    Feasibility = 1,
    Continuous,
    Relaxed,
    Discrete,
    Association,
    Bound,
}

/// <summary>
/// One step of a solve, as in solve.proto. The loads are the solver's own buffer: copy what you keep.
/// </summary>
public readonly ref struct Iteration
{
    public int Number { get; init; }

    public Stage Stage { get; init; }

    public int Start { get; init; }

    public ReadOnlySpan<double> Loads { get; init; }

    public double TotalLoad => VectorMath.Sum(Loads);

    public double Change { get; init; }

    public double ObjectiveValue { get; init; }

    public double BestTotalLoad { get; init; }

    public double BestObjectiveValue { get; init; }

    public double NoRisObjectiveValue { get; init; }

    public double? LowerBound { get; init; }

    public double ElapsedSeconds { get; init; }
}
