using RisGrpc.Core.Coupling;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// Drives a descent to a local optimum of the goal: to finite loads, then under the limits, then down.
/// </summary>
internal static class LocalSolver
{
    private const int MaxRounds = 14;

    public static StopReason Minimise(Search search, IDescent descent)
    {
        var (goal, best) = (search.Point.Goal, search.Best);
        var failure = FeasibilityPhase(search, descent);
        search.Offer();
        if (failure is not null)
        {
            return failure.Value;
        }

        var reason = MethodOfMultipliers(search, descent, goal.CreateMerit());
        if (best.Score.Violation == 0)
        {
            return reason;
        }

        // The largest ratio of a cost to its limit has no conflict with the objective to get stuck on.
        MethodOfMultipliers(search, descent, new(new(goal.Limits), []), isEnough: () => best.Score.Violation == 0);
        return best.Score.Violation == 0
            ? MethodOfMultipliers(search, descent, goal.CreateMerit())
            : search.Problem.Progress.Limit() ?? StopReason.Stalled;
    }

    private static StopReason MethodOfMultipliers(
        Search search, IDescent descent, Merit merit, Func<bool>? isEnough = null)
    {
        var goal = search.Point.Goal;
        goal.Recentre();
        for (var round = 1; ; round++)
        {
            var reason = descent.Descend(merit, search.Problem.Tolerance);
            var isOpen = merit.UpdateMultipliers(goal.Costs) | goal.Recentre();
            if (!isOpen || round == MaxRounds || isEnough?.Invoke() == true)
            {
                return reason;
            }

            if (search.Problem.Progress.Limit() is { } limit)
            {
                return limit;
            }
        }
    }

    /// <summary>
    /// Descends at a lower demand, each time closer to the most that the present point can carry. There the sum is
    /// ruled by the coupling's spectral radius, so the descent pushes that most up. Returns why it failed, or null.
    /// </summary>
    private static StopReason? FeasibilityPhase(Search search, IDescent descent)
    {
        const double Tolerance = 1e-3;
        var (point, slack, carried) = (search.Point, 0.5, 0.0);
        for (; !point.IsFinite; point.ScaleDemand(1))
        {
            var most = Headroom.Bisect(point.ScaleDemand, precision: 1e-4);

            // Give up once that has stalled close to its own limit, far below what is still missing.
            var isStalled = most == 0 || slack < 1e-4 ||
                (slack < 0.05 && Math.Log(most / carried) < 0.02 * Math.Log(1 / most));
            if ((isStalled ? StopReason.Stalled : search.Problem.Progress.Limit()) is { } end)
            {
                point.ScaleDemand(1);
                return end;
            }

            point.ScaleDemand(most * (1 - slack));
            (carried, slack) = (most, slack / 3);
            descent.Descend(Merit.Sum, Tolerance);
        }

        return null;
    }
}
