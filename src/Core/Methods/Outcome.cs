using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods;

/// <summary>How a method ended. What it chose is in <see cref="Problem.Best"/>.</summary>
/// <param name="StopReason">A stop or the time limit takes precedence over it.</param>
internal sealed record Outcome(StopReason StopReason)
{
    public double? Stationarity { get; init; }

    public int Starts { get; init; } = 1;

    /// <summary>No other choice has a better score.</summary>
    public bool IsProved { get; init; }
}
