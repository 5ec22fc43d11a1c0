using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;
using static RisGrpc.Core.Methods.Joint.SearchSettings;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>A way to lower a merit from the present point of a search, which it leaves at its last iterate.</summary>
internal interface IDescent
{
    /// <summary>Whether it moves in jumps.</summary>
    bool IsDiscrete { get; }

    StopReason Descend(Merit merit, double tolerance);
}

/// <summary>
/// Drives a descent to a local optimum of the goal: to finite loads, then under the limits, then down.
/// </summary>
internal static class LocalSolver
{
    public static StopReason Minimise(Search search, IDescent descent)
    {
        var failure = FeasibilityPhase(search, descent);
        search.Propose();
        if (failure is not null)
        {
            return failure.Value;
        }

        var reason = LowerObjective(search, descent);
        if (search.Point.Score.IsFeasible)
        {
            return reason;
        }

        reason = RestoreLimits(search, descent);
        return search.Point.Score.IsFeasible ? LowerObjective(search, descent) : reason.OrIfNoLimit(StopReason.Stalled);
    }

    /// <summary>
    /// Descends at a lower demand, each time closer to the most that the present point can carry. There the sum is
    /// ruled by the coupling's spectral radius, so the descent pushes that most up. Returns why it failed, or null.
    /// </summary>
    private static StopReason? FeasibilityPhase(Search search, IDescent descent)
    {
        var point = search.Point;
        var slack = FirstSlack;
        var lastCarried = 0.0;
        while (!point.IsFinite)
        {
            var carried = search.CarriedDemand(precision: LeastSlack);
            var isSlow = Math.Log(carried / lastCarried) < LeastProgress * Math.Log(1 / carried);
            var isStalled = carried == 0 || slack < LeastSlack || (slack < SmallSlack && isSlow);
            var failure = isStalled ? StopReason.Stalled : search.Problem.Progress.Limit();
            if (failure is not null)
            {
                point.ScaleDemand(1);
                return failure;
            }

            point.ScaleDemand(carried * (1 - slack));
            descent.Descend(Merit.Sum, FeasibilityTolerance);
            point.ScaleDemand(1);
            lastCarried = carried;
            slack /= 3;
        }

        return null;
    }

    private static StopReason LowerObjective(Search search, IDescent descent)
    {
        var goal = search.Point.Goal;
        var accuracy = new Accuracy(search.Tolerance);
        var merit = Merit.Of(goal, accuracy);
        if (!merit.HasMultipliers)
        {
            return descent.Descend(merit, search.Tolerance);
        }

        return MethodOfMultipliers(search, descent, merit, accuracy, isEnough: () => false);
    }

    /// <summary>
    /// Lowers the largest ratio of a cost to its limit, which has no conflict with the objective to get stuck on. A
    /// violation within the accuracy of that search proves nothing, so a finer search follows it.
    /// </summary>
    private static StopReason RestoreLimits(Search search, IDescent descent)
    {
        const double Finer = 0.01;
        var point = search.Point;
        StopReason LowerLargestRatio(Accuracy accuracy)
        {
            var merit = Merit.OfLimits(point.Goal, accuracy);
            return MethodOfMultipliers(search, descent, merit, accuracy, isEnough: () => point.Score.IsFeasible);
        }

        var usual = new Accuracy(search.Tolerance);
        var reason = LowerLargestRatio(usual);
        var isClose = !point.Score.IsFeasible && point.Score.Violation < 10 * usual.Gap;
        return isClose ? LowerLargestRatio(new Accuracy(Finer * search.Tolerance)) : reason;
    }

    private static StopReason MethodOfMultipliers(
        Search search, IDescent descent, Merit merit, Accuracy accuracy, Func<bool> isEnough)
    {
        var goal = search.Point.Goal;
        var rounds = descent.IsDiscrete ? DiscreteRounds : accuracy.Rounds;
        goal.Recentre();
        for (var round = 1; ; round++)
        {
            var reason = descent.Descend(merit, accuracy.Descent);
            var hasGap = merit.UpdateMultipliers(goal.Costs);
            var hasMoved = goal.Recentre() > 3 * accuracy.Gap;
            if (!(hasGap || hasMoved) || round == rounds || isEnough())
            {
                return reason;
            }

            if (search.Problem.Progress.Limit() is { } limit)
            {
                return limit;
            }
        }
    }
}
