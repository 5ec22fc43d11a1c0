namespace RisGrpc.Formats;

/// <summary>What a file may ask for. A damaged one could otherwise take all memory or time.</summary>
public static class Limits
{
    /// <summary>Numbers in one variable: just under 2 GiB as complex128, which is also MAT level 5's limit.</summary>
    public const int MaxNumbers = 128_000_000;

    /// <summary>Axes of one variable, as in HDF5.</summary>
    public const int MaxRank = 32;

    public const int MaxTextBytes = 64 << 20;
    public const int MaxCells = 1_000_000;
    public const int MaxVariables = 100_000;

    /// <summary>Levels of structs, groups or cells inside each other.</summary>
    public const int MaxDepth = 8;
}
