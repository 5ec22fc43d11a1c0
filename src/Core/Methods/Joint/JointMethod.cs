using RisGrpc.Core.Methods.Exhaustive;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// All controls at once, on the exact gradient of the goal through the fixed point. docs/methods.md tells the same
/// steps in the same order.
/// </summary>
internal static class JointMethod
{
    public static MethodSpec Spec { get; } = new("joint", Features.All, Run)
    {
        Tolerance = SearchSettings.Tolerance,
        MaxIterations = SearchSettings.MaxIterations,
        ChannelCopies = 0.5,
    };

    private static Outcome Run(Problem problem)
    {
        if (OneLink.Decides(problem))
        {
            return OneLink.Run(problem);
        }

        if (ServedUsersOnly.Pays(problem))
        {
            return ServedUsersOnly.Run(problem);
        }

        using var search = new Search(problem);
        var outcome = ChooseCoefficients(search, problem.Network.ServingCell, problem.Initial);
        var hasChoiceOfCells = problem.Size.Cells > 1 && problem.Target.ServedUsers.Length > 0;
        return problem.Options.Reassociate && hasChoiceOfCells ? ChooseCells(search, outcome) : outcome;
    }

    private static Outcome ChooseCoefficients(Search search, int[] servingCell, Complex[]? initial)
    {
        var problem = search.Problem;
        var hasChoice = problem.Controls.Count > 0 || problem.Network.IsSpatial;
        if (!hasChoice || problem.Target.ServedUsers.Length == 0)
        {
            problem.Offer(problem.PaperStart(), servingCell);
            return new Outcome(StopReason.NoSearch);
        }

        var hasIterations = problem.Options.MaxIterations is null or >= SearchSettings.EnumerationIterations;
        if (hasIterations && ExhaustiveMethod.Work(problem) <= SearchSettings.EnumerationWork)
        {
            return ExhaustiveMethod.Run(problem, servingCell);
        }

        var starts = new MultiStart(search, servingCell);
        if (initial is not null)
        {
            starts.RunWarm(initial);
        }

        if (initial is null || (!starts.IsFeasible && problem.Progress.MayRestart))
        {
            starts.RunOwn();
        }

        starts.RunRequested();
        if (problem.NoRisPrecoding.Length > 0)
        {
            starts.TryNoRisPrecoders();
        }

        if (problem.Controls.HasStates)
        {
            starts.PolishBest();
        }

        var limit = problem.Network.IsSpatial && search.IsSmoothed ? FinishPrecoders(search) : null;
        return starts.Outcome with { StopReason = limit ?? starts.Outcome.StopReason };
    }

    /// <summary>On the true rate curve. Returns the limit that cut this short, if any did.</summary>
    private static StopReason? FinishPrecoders(Search search)
    {
        var problem = search.Problem;
        if (problem.Target.Weights.Length == 0)
        {
            return TrueRates.Meet(search);
        }

        return problem.Network.Curve.HasSteps ? PowerMoves.Improve(search) : null;
    }

    /// <summary>
    /// Each solve for other cells can only improve on the best point, which has the given ones so far.
    /// </summary>
    private static Outcome ChooseCells(Search search, Outcome given)
    {
        var problem = search.Problem;
        var best = problem.Best;
        var outcome = given;
        var association = new Association(search);
        search.IsAssociating = true;

        // The score of the last best point whose coefficients have been chosen for its cells.
        var settled = best.Score;
        void SolveFor(int[] servingCell, Complex[]? initial)
        {
            var before = best.Score;
            var solved = ChooseCoefficients(search, servingCell, initial);
            if (best.Score != before)
            {
                outcome = solved;
                settled = best.Score;
            }
        }

        if (!association.StrongestCells.SequenceEqual(best.ServingCell))
        {
            SolveFor(association.StrongestCells, initial: null);
        }

        var reason = association.SearchWithPhases();
        SolveFor([.. search.Point.ServingCell], problem.Controls.Rounded(search.Values));
        reason = reason.OrIfNoLimit(association.MakeSingleMoves());
        while (best.Score != settled && problem.Progress.Limit() is null)
        {
            settled = best.Score;
            SolveFor([.. best.ServingCell], [.. best.Values]);
            reason = reason.OrIfNoLimit(association.MakeSingleMoves());
        }

        var ending = outcome.StopReason is StopReason.NoSearch or StopReason.Enumerated
            ? StopReason.NoBetterMove
            : outcome.StopReason;
        return new Outcome(problem.Progress.Limit() ?? reason.OrIfNoLimit(ending))
        {
            Stationarity = outcome.Stationarity,
            Starts = given.Starts,
        };
    }
}
