using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>Where a start ended and why, with the best score on its way.</summary>
internal sealed record LocalOptimum(
    Complex[] Values, double[] Precoding, Score Score, StopReason Reason, double? Stationarity);

/// <summary>
/// The steps of one start, in their order. Each goes on from the search's point, and says why it ended.
/// </summary>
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

    /// <summary>Any free phases and precoders adapt to the states, and the states again to them.</summary>
    public static StopReason SearchStates(Search search)
    {
        var controls = search.Problem.Controls;
        var free = controls.Where(control => !controls.Set(control).IsFinite);
        search.IsRelaxed = false;
        search.Stationarity = null;
        var reason = LocalSolver.Minimise(search, new StateSearch(search));
        if (HasFreeVariables(search))
        {
            LocalSolver.Minimise(search, new SmoothDescent(search, free));
            LocalSolver.Minimise(search, new StateSearch(search));
            reason = LocalSolver.Minimise(search, new SmoothDescent(search, free));
        }

        return reason;
    }

    /// <summary>
    /// Kicks a local optimum of the states into better ones, and ends where no single move is better.
    /// </summary>
    public static StopReason Polish(Search search, SeededRandom random)
    {
        search.IsRelaxed = false;
        search.Budget.BeginStage();
        var isSmall = search.Problem.Controls.Count <= SearchSettings.MaxKickedControls;
        var hasGained = isSmall && new StateSearch(search).Kick(random);
        if (hasGained && HasFreeVariables(search))
        {
            SearchStates(search);
        }

        return new StateSearch(search).DescendOnTrueScore();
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
                return new LocalOptimum(
                    [.. search.Values], [.. search.Precoding], search.StartScore, reason, search.Stationarity);
            }

            search.Evaluate();
            reason = Descend(search);
        }
    }

    /// <summary>From a point of the domain, and within it.</summary>
    public static StopReason Descend(Search search)
    {
        var controls = search.Problem.Controls;
        if (!controls.HasStates)
        {
            return Relax(search, new SmoothDescent(search, controls.All));
        }

        return SearchStates(search).OrIfNoLimit(new StateSearch(search).DescendOnTrueScore());
    }

    private static bool HasFreeVariables(Search search) =>
        search.Precoding.Length > 0 || search.Problem.Controls.Sets.Any(set => !set.IsFinite);

    private static bool TryCorrect(Search search, bool wasMisled) =>
        (wasMisled && search.TryDoublePrecision()) || search.TryLowerLimits();
}
