using RisGrpc.Core.Coupling;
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
        search.MoveToBest();
        search.Budget.BeginStage();
        var limit = problem.Progress.Limit();
        while (limit is null && TrySweep(search))
        {
            search.Report();
            limit = problem.Progress.Limit();
        }

        problem.Best.Verify();
        return limit;
    }

    private static bool TrySweep(Search search)
    {
        var problem = search.Problem;
        var layout = new PrecoderLayout(problem.Size);
        var hasGained = false;
        for (var sample = 0; sample < problem.Size.Samples; sample++)
        {
            foreach (var user in problem.Target.ServedUsers)
            {
                var mayGoOn = search.Budget.AllowsSpeculation(0) && !problem.Progress.IsInterrupted();
                hasGained |= mayGoOn && TryMove(search, user, layout.Power(sample, user));
            }
        }

        search.Evaluate();
        return hasGained;
    }

    /// <summary>Raises a user's power just to its next step, or lowers it just to the edge of its own.</summary>
    private static bool TryMove(Search search, int user, int variable)
    {
        var start = search.Precoding[variable];
        double RankAt(double factor)
        {
            search.Precoding[variable] = start + Math.Log(factor);
            return search.Measure(search.Point.Channel, search.Point.ServingCell, merit: null);
        }

        double RateAt(double factor)
        {
            RankAt(factor);
            return search.MeasuredRates[user];
        }

        var toBeat = RankAt(1) - search.Problem.Tolerance;
        var rate = search.MeasuredRates[user];
        var gain = Bisection.LargestFactor(factor => RateAt(factor) <= rate, EdgePrecision) * (1 + EdgePrecision);
        var loss = Bisection.LargestFactor(factor => RateAt(1 / factor) >= rate, EdgePrecision);
        foreach (var factor in (ReadOnlySpan<double>)[gain, 1 / loss])
        {
            if (factor is > 0 and < double.PositiveInfinity && RankAt(factor) < toBeat)
            {
                return true;
            }
        }

        search.Precoding[variable] = start;
        return false;
    }
}
