namespace RisGrpc.Core.Model;

// Core's enums have the numbers of the contract's, which a test of the server checks.
public enum Method
{
    Joint = 1,
    Ica,
    NoRis,
    Random,
    Decomposition1,
    Decomposition2,
    IcaExhaustive,
    Exhaustive,
}

public enum Objective
{
    Total = 1,
    Max,
    SumRate,
    ProportionalFair,
    MinRate,
    Energy,
}

/// <summary>How to solve, with the meanings and defaults of solve.proto. The solver checks them.</summary>
public sealed record SolveOptions
{
    public Method Method { get; init; } = Method.Joint;

    public Domain[] Domains { get; init; } = [];

    public Objective Objective { get; init; } = Objective.Total;

    public double[] Weights { get; init; } = [];

    public double[] MaxLoad { get; init; } = [];

    public bool Reassociate { get; init; }

    public double? Tolerance { get; init; }

    public int? MaxIterations { get; init; }

    public double? TimeLimitSeconds { get; init; }

    public ComplexTensor? Initial { get; init; }

    /// <summary>Null: the solver decides.</summary>
    public int? Restarts { get; init; }

    public ulong Seed { get; init; }

    public bool Sensitivity { get; init; }

    public bool Bound { get; init; }
}
