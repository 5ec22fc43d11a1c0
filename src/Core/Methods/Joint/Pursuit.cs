namespace RisGrpc.Core;

/// <summary>
/// Drives a descent to the goal: first to finite loads, then under the caps, then to the objective's minimum.
/// </summary>
internal static class Pursuit
{
    public static void Run(Walk walk, IDescent descent)
    {
        if (!ReachFiniteLoads(walk, descent))
        {
            return;
        }

        var (goal, cells) = (walk.Problem.Goal, walk.Problem.Network.Dimensions.Cells);
        walk.Offer();
        Settle(walk, descent, Merit.Of(goal, cells), () => false);
        if (walk.Best.Score.Excess > 0)
        {
            Settle(walk, descent, Merit.Evenness(goal), () => walk.Best.Score.Excess == 0);
            if (walk.Best.Score.Excess == 0)
            {
                Settle(walk, descent, Merit.Of(goal, cells), () => false);
            }
        }
    }

    private static void Settle(Walk walk, IDescent descent, Merit merit, Func<bool> isEnough)
    {
        do
        {
            descent.Descend(merit, walk.Problem.Tolerance);
        }
        while (!isEnough() && merit.Tighten(walk.Coupling.Loads) && walk.Problem.Progress.MayIterate());
    }

    /// <summary>
    /// Descends at a lower demand, each time closer to the most that the present point can carry. There the total
    /// load is ruled by the coupling's spectral radius, so the descent pushes that bound up.
    /// </summary>
    private static bool ReachFiniteLoads(Walk walk, IDescent descent)
    {
        const double Tolerance = 1e-3;
        var (coupling, slack, carried) = (walk.Coupling, 0.5, 0.0);
        for (coupling.DemandFactor = 1; !coupling.Solve(); coupling.DemandFactor = 1)
        {
            var most = Evaluator.LargestFactor(coupling, double.PositiveInfinity, precision: 1e-4);

            // Give up once the bound has stalled close to its own limit, far below what is still missing.
            var isStalled = slack < 0.05 && Math.Log(most / carried) < 0.02 * Math.Log(1 / most);
            if (most == 0 || isStalled || slack < 1e-4 || !walk.Problem.Progress.MayIterate())
            {
                coupling.DemandFactor = 1;
                coupling.Solve();
                walk.Offer();
                return false;
            }

            (coupling.DemandFactor, carried, slack) = (most * (1 - slack), most, slack / 3);
            coupling.Solve();
            descent.Descend(Merit.Total(), Tolerance);
        }

        return true;
    }
}
