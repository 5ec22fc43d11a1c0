using RisGrpc.Core.Links;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Goals;

/// <summary>
/// Makes a goal on some links. An exact one gives results, and any other serves a search: it may keep state between
/// points, and need not find the least of several fixed points.
/// </summary>
internal delegate Goal GoalFactory(LinkRates links, Target target, bool isExact);

/// <summary>What a goal declares of itself, beside its class.</summary>
internal sealed record GoalSpec(GoalFactory Create)
{
    public bool IsMaximised { get; init; }

    /// <summary>It loads all cells fully, and takes the users' weights in place of demands and caps.</summary>
    public bool UsesWeights { get; init; }

    /// <summary>It fills cells up to their caps, which are 1 unless others are given.</summary>
    public bool FillsCaps { get; init; }

    /// <summary>Its <see cref="Goal.Bound"/> rules out nothing, so an enumeration solves every setting.</summary>
    public bool LacksBound { get; init; }

    public static GoalSpec Of(Objective objective) => objective switch
    {
        Objective.Total => LoadGoal.Total,
        Objective.Max => LoadGoal.Max,
        Objective.SumRate => SchedulerGoal.SumRate,
        Objective.ProportionalFair => SchedulerGoal.ProportionalFair,
        Objective.MinRate => MinRateGoal.Spec,
        Objective.Energy => EnergyGoal.Spec,
        _ => throw InvalidInputException.Invalid("objective", $"is {objective}, which names no objective"),
    };
}
