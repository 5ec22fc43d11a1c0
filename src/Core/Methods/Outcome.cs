using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods;

/// <summary>What a method chose, and why it ended.</summary>
/// <param name="Values">A value for each control, or null for the network without surfaces.</param>
/// <param name="StopReason">A stop or the time limit takes precedence over it.</param>
internal sealed record Outcome(Complex[]? Values, StopReason StopReason)
{
    /// <summary>Null: the network's own.</summary>
    public int[]? ServingCell { get; init; }

    public double? Stationarity { get; init; }

    public int Starts { get; init; } = 1;

    /// <summary>No other choice has a better score.</summary>
    public bool IsProved { get; init; }
}
