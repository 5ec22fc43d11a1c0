using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>The part of a solve that an iteration belongs to.</summary>
public enum Stage
{
    /// <summary>The server runs release 1.0, which does not say.</summary>
    Unknown,

    /// <summary>The loads are not finite yet, and the method lowers the coupling between the cells.</summary>
    Feasibility,

    /// <summary>The method moves continuous coefficients of the domain.</summary>
    Continuous,

    /// <summary>The method moves continuous coefficients that it will round. They lie outside the domain.</summary>
    Relaxed,

    /// <summary>The method searches the states of a discrete domain.</summary>
    Discrete,

    /// <summary>The method moves users between cells.</summary>
    Association,

    /// <summary>The answer stands, and the lower bound rises towards it.</summary>
    Bound,
}

/// <summary>One step of a solve. A server of release 1.0 leaves the best values and the objective's NaN.</summary>
/// <param name="Number">Counts from 1.</param>
/// <param name="Loads">The loads that the method holds. ICA's are a fixed point only once it has settled.</param>
/// <param name="TotalLoad">The sum of the loads.</param>
/// <param name="Change">The largest change of a cell's load since the iteration before.</param>
/// <param name="ElapsedSeconds">Seconds since the solve began.</param>
public sealed record Iteration(int Number, double[] Loads, double TotalLoad, double Change, double ElapsedSeconds)
{
    /// <summary>The part of the solve that this step belongs to.</summary>
    public Stage Stage { get; init; }

    /// <summary>0 for the first start, and then the number of the restart.</summary>
    public int Start { get; init; }

    /// <summary>The total load of the best point of the domain so far. Infinite until there is one.</summary>
    public double BestTotalLoad { get; init; } = double.NaN;

    /// <summary>The objective at this point, in its own unit.</summary>
    public double ObjectiveValue { get; init; } = double.NaN;

    /// <summary>The objective at the best point so far. Until there is one, ∞, or −∞ for a maximum.</summary>
    public double BestObjectiveValue { get; init; } = double.NaN;

    /// <summary>In <see cref="Stage.Bound"/>: the lower bound on the total load that is proved so far.</summary>
    public double? LowerBound { get; init; }

    internal static Iteration From(V1.Iteration message)
    {
        bool known = message.Stage != V1.Stage.Unspecified;
        return new Iteration(
            message.Number, [.. message.Loads], message.TotalLoad, message.Change, message.ElapsedSeconds)
        {
            Stage = Enums<Stage, V1.Stage>.FromWire(message.Stage),
            Start = message.Start,
            BestTotalLoad = known ? message.BestTotalLoad : double.NaN,
            ObjectiveValue = known ? message.ObjectiveValue : double.NaN,
            BestObjectiveValue = known ? message.BestObjectiveValue : double.NaN,
            LowerBound = message.HasLowerBound ? message.LowerBound : null,
        };
    }
}
