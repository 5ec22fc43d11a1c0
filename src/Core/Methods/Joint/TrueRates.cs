using RisGrpc.Core.Coupling;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// With precoders, a search gives each user just the rate that it needs, but on the smooth curve. On a table's steps,
/// some users then fall short and others waste power. So each user's demand is replaced by the one that asks, on the
/// smooth curve, for the SINR that the true curve needs.
/// </summary>
internal static class TrueRates
{
    // Far finer than the search's own precision.
    private const double SinrPrecision = 1e-9;

    /// <summary>
    /// Descends from the best point, and again from each better one, towards the next steps. Returns the limit that
    /// ended it, if any did.
    /// </summary>
    public static StopReason? Meet(Search search)
    {
        var tolerance = search.Problem.Tolerance;
        for (var round = 0; round < SearchSettings.MaxStepRounds; round++)
        {
            var gain = Descend(search, stride: 0);
            if (!(gain > tolerance))
            {
                break;
            }

            // Under a table's first row there are no steps, and each descent gains little. Longer strides cross that.
            for (var stride = 2 * gain; stride < 1 && gain > tolerance; stride *= 2)
            {
                gain = Descend(search, stride);
            }
        }

        return search.Problem.Progress.Limit();
    }

    /// <summary>Aims at loads whose logarithm is lower by more than the stride. Returns the gain in rank.</summary>
    private static double Descend(Search search, double stride)
    {
        if (search.Problem.Progress.Limit() is not null)
        {
            return 0;
        }

        var best = search.Problem.Best;
        var before = best.Score.Rank;
        search.RestoreGoal();
        search.MoveToBest();
        ReplaceDemands(search, Math.Exp(stride));
        OneStart.Descend(search);
        best.Verify();
        return before - best.Score.Rank;
    }

    private static void ReplaceDemands(Search search, double speedUp)
    {
        var problem = search.Problem;
        var best = problem.Best;
        var links = (SinrRates)search.Point.Goal.Links;
        var truth = problem.Evaluate(best.Values, best.ServingCell, best.Precoding).Goal;
        foreach (var user in problem.Target.ServedUsers)
        {
            var needed = truth.NextRate(user, speedUp);
            bool IsEnough(double loss) => links.RateAt(user, 1 / loss, problem.Network.Curve) >= needed;
            var factor = 1 / Bisection.LargestFactor(IsEnough, SinrPrecision);
            var nats = problem.Network.Nats[user] * links.RateAt(user, factor, links.Curve) / needed;
            links.Nats[user] = nats > 0 && double.IsFinite(nats) ? nats : problem.Network.Nats[user];
        }

        search.Evaluate();
    }
}
