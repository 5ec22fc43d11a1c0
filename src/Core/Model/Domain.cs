namespace RisGrpc.Core.Model;

/// <summary>The values that a surface's coefficients may take, as in solve.proto.</summary>
public abstract record Domain
{
    /// <summary>A label for each element; equal labels share a control line. Empty: each element has its own.</summary>
    public int[] Groups { get; init; } = [];

    public sealed record Ideal : Domain;

    public sealed record Continuous : Domain;

    public sealed record Discrete(int Levels) : Domain;

    public sealed record Codebook(ComplexTensor States) : Domain;

    public sealed record Fixed(ComplexTensor Coefficients) : Domain;
}
