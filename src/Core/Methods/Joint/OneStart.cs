using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>Where a start ended and why, with the best score on its way.</summary>
internal sealed record LocalOptimum(Complex[] Values, Score Score, StopReason Reason, double? Stationarity);

/// <summary>The steps of one start, in their order. Each goes on from the search's point, and says why it ended.</summary>
internal static class OneStart
{
    /// <summary>Descends on the circles. For continuous domains, that is the whole search.</summary>
    public static StopReason Relax(Search search, SmoothDescent descent)
    {
        search.IsRelaxed = search.Problem.Controls.HasStates;
        var share = search.IsRelaxed ? SearchSettings.RelaxationShare : 1;
        return search.Problem.Progress.WithShare(share, () => LocalSolver.Minimise(search, descent));
    }

    /// <summary>Rounds a relaxed point, and searches the states from there.</summary>
    public static StopReason Round(Search search, StopReason relaxed)
    {
        if (!search.IsRelaxed)
        {
            return relaxed;
        }

        search.MoveToValues(search.Problem.Controls.Rounded(search.Values), search.Point.ServingCell);
        return relaxed.OrIfNoLimit(SearchStates(search));
    }

    /// <summary>Where domains are mixed, the free phases adapt to the states, and the states again to them.</summary>
    public static StopReason SearchStates(Search search)
    {
        var controls = search.Problem.Controls;
        var free = controls.Where(control => !controls.Set(control).IsFinite);
        search.IsRelaxed = false;
        search.Stationarity = null;
        var reason = LocalSolver.Minimise(search, new StateSearch(search));
        if (free.Length > 0)
        {
            LocalSolver.Minimise(search, new SmoothDescent(search, free));
            LocalSolver.Minimise(search, new StateSearch(search));
            reason = LocalSolver.Minimise(search, new SmoothDescent(search, free));
        }

        return new StateSearch(search).DescendOnTrueScore().OrIfNoLimit(reason);
    }

    /// <summary>Random kicks out of a local optimum of the states. True if one led to a better one.</summary>
    public static bool Kick(Search search, SeededRandom random)
    {
        search.IsRelaxed = false;
        return new StateSearch(search).Kick(random);
    }

    /// <summary>Verifies the best proposal. If the exact model shows that the search was misled, it goes on.</summary>
    public static LocalOptimum Finish(Search search, StopReason reason)
    {
        var problem = search.Problem;
        for (var count = 0; ; count++)
        {
            var wasMisled = !problem.Best.Verify() || reason == StopReason.LineSearchFailed;
            var mayGoOn = count < SearchSettings.MaxCorrections && problem.Progress.Limit() is null;
            if (!mayGoOn || !TryCorrect(search, wasMisled))
            {
                return new LocalOptimum([.. search.Values], search.StartScore, reason, search.Stationarity);
            }

            search.Evaluate();
            reason = problem.Controls.HasStates
                ? SearchStates(search)
                : Relax(search, new SmoothDescent(search, problem.Controls.All));
        }
    }

    private static bool TryCorrect(Search search, bool wasMisled) =>
        (wasMisled && search.TryDoublePrecision()) || search.TryLowerLimits();
}
