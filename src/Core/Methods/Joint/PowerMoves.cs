using RisGrpc.Core.Model;
using RisGrpc.Core.Precoding;
using static RisGrpc.Core.Methods.Joint.SearchSettings;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// For a sum over rates with precoders, on a table's steps. The smooth search leaves some users just under a step, and
/// others well above theirs. So power moves to or from one user at a time, judged on the true curve.
/// </summary>
internal static class PowerMoves
{
    /// <summary>From the best point, until no move gains. Returns the limit that ended it sooner, if any did.</summary>
    public static StopReason? Improve(Search search)
    {
        var problem = search.Problem;
        var best = problem.Best;
        search.MoveToValues(best.Values, best.ServingCell, best.Precoding);
        search.Budget.BeginStage();
        var limit = problem.Progress.Limit();
        while (limit is null && TrySweep(search))
        {
            search.Report();
            limit = problem.Progress.Limit();
        }

        best.Verify();
        return limit;
    }

    private static bool TrySweep(Search search)
    {
        var problem = search.Problem;
        var layout = new PrecoderLayout(problem.Size);
        var before = Rank(search);
        var rank = before;
        for (var sample = 0; sample < problem.Size.Samples; sample++)
        {
            foreach (var user in problem.Target.ServedUsers)
            {
                rank = Move(search, layout.Power(sample, user), rank);
            }
        }

        search.Evaluate();
        return rank < before;
    }

    /// <summary>Makes the shortest move of one variable that beats a rank. Returns the rank afterwards.</summary>
    private static double Move(Search search, int variable, double rank)
    {
        var start = search.Precoding[variable];
        var step = ShortestPowerMove;
        while (Math.Abs(step) < LongestPowerMove && MayGoOn(search))
        {
            search.Precoding[variable] = start + step;
            var moved = Rank(search);
            if (moved < rank - search.Problem.Tolerance)
            {
                return moved;
            }

            step *= -PowerMoveRatio;
        }

        search.Precoding[variable] = start;
        return rank;
    }

    private static bool MayGoOn(Search search) =>
        search.Budget.AllowsSpeculation(search.Budget.TrialWork) && !search.Problem.Progress.IsInterrupted();

    private static double Rank(Search search) =>
        search.Measure(search.Point.Channel, search.Point.ServingCell, merit: null);
}
