using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Model;

public enum Termination
{
    Converged = 1,
    IterationLimit,
    TimeLimit,
    Stopped,
    DemandUnreachable,
    CapUnreachable,
}

public enum StopReason
{
    Tolerance = 1,
    NoBetterMove,
    Enumerated,
    NoSearch,
    LineSearchFailed,
    Stalled,
    IterationLimit,
    TimeLimit,
    Stopped,
}

public enum Proof
{
    None,
    GlobalOptimum,
    CapUnreachable,
}

/// <summary>The fixed point of some coefficients, as in solve.proto.</summary>
public sealed record Evaluation
{
    public required double[] Loads { get; init; }

    public double TotalLoad => VectorMath.Sum(Loads);

    public int[] OverloadedCells => VectorMath.Indices(Loads.Length, cell => Loads[cell] > 1);

    public required double[] Sinr { get; init; }

    public required double[] UserShares { get; init; }

    public required double[] UserRates { get; init; }

    public required double[] TxPower { get; init; }

    public required int[] ServingCell { get; init; }

    public required int[] UnservedUsers { get; init; }

    public required int[] UncoveredUsers { get; init; }

    public double NoRisTotalLoad { get; init; }

    public double? Headroom { get; init; }

    public double[] MarginalCost { get; init; } = [];

    /// <summary>[surface, element], flattened.</summary>
    public Complex[]? Gradient { get; init; }
}

/// <summary>The outcome of a solve, as in solve.proto.</summary>
public sealed record SolveResult
{
    /// <summary>[surface, element], flattened.</summary>
    public required Complex[] Coefficients { get; init; }

    /// <summary>[sample, antenna, user] in √W, flattened. Null unless the access is spatial.</summary>
    public Complex[]? Precoders { get; init; }

    public required int[] StateIndices { get; init; }

    public required Evaluation Evaluation { get; init; }

    public required Objective Objective { get; init; }

    public required double ObjectiveValue { get; init; }

    public required double NoRisObjectiveValue { get; init; }

    public required Termination Termination { get; init; }

    public required StopReason StopReason { get; init; }

    public double? Stationarity { get; init; }

    public double? LowerBound { get; init; }

    public double? Gap { get; init; }

    public Proof Proof { get; init; }

    public int Starts { get; init; }

    public int Iterations { get; init; }

    public double SolveSeconds { get; init; }
}
