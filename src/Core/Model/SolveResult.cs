namespace RisGrpc.Core;

public enum Termination
{
    Converged,
    IterationLimit,
    TimeLimit,
    Stopped,
    DemandUnreachable,
    CapUnreachable,
}

/// <summary>The fixed point of some coefficients, as in solve.proto.</summary>
public sealed record Evaluation(double[] Loads, double[] Sinr, double[] UserShares, double NoRisTotalLoad)
{
    public double TotalLoad => VectorMath.Sum(Loads);

    public int[] OverloadedCells => [.. Enumerable.Range(0, Loads.Length).Where(cell => Loads[cell] > 1)];

    public double? Headroom { get; init; }

    public double[] MarginalCost { get; init; } = [];
}

/// <summary>The outcome of a solve, as in solve.proto. The coefficients are [surface, element], flattened.</summary>
public sealed record SolveResult(
    Complex[] Coefficients,
    int[] StateIndices,
    Evaluation Evaluation,
    Termination Termination,
    int Iterations,
    double SolveSeconds);
