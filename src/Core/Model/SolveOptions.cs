namespace RisGrpc.Core;

public enum Method
{
    Joint,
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
    Total,
    Max,
}

/// <summary>How to solve, with the meanings and defaults of solve.proto. The solver checks them.</summary>
public sealed record SolveOptions
{
    public Method Method { get; init; }

    public Domain[] Domains { get; init; } = [];

    public Objective Objective { get; init; }

    public double[] MaxLoad { get; init; } = [];

    public double? Tolerance { get; init; }

    public int? MaxIterations { get; init; }

    public double? TimeLimitSeconds { get; init; }

    public ComplexTensor? Initial { get; init; }

    public int Restarts { get; init; }

    public ulong Seed { get; init; }

    public bool Sensitivity { get; init; }
}
