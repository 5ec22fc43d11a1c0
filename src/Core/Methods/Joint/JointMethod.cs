namespace RisGrpc.Core;

/// <summary>All controls at once, on the exact gradient of the goal through the fixed point.</summary>
internal static class JointMethod
{
    // Single precision gives loads good to about 1e-7, which a tighter tolerance would drown in.
    private const double TightestSingleTolerance = 1e-6;
    private const double LargestSteeringError = 1e-4;

    public static Complex[] Run(Problem problem)
    {
        var (controls, options) = (problem.Controls, problem.Options);
        if (controls.Count == 0 || !problem.Network.ActiveCells.Any())
        {
            return problem.PaperStart();
        }

        var best = new Incumbent(problem.Goal, new Complex[controls.Count]);
        if (problem.Initial is { } initial)
        {
            best.Offer(initial, problem.Loads(initial));
        }

        var single = problem.Tolerance >= TightestSingleTolerance && problem.Network.Channels.Packed.FitsSingle;
        using var walk = new Walk(problem, single);
        for (var start = 0; start == 0 || (start <= options.Restarts && !problem.Progress.IsInterrupted()); start++)
        {
            var random = new SeededRandom(options.Seed, (ulong)start);
            Search(walk, Begin(walk, random, isFirst: start == 0), random);
            var loads = problem.Loads(walk.Best.Values);
            best.Offer(walk.Best.Values, loads);
            if (single && !Agree(walk.Best.Score, problem.Goal.Score(loads)))
            {
                using var careful = new Walk(problem, single: false);
                walk.Best.Values.CopyTo(careful.Values, 0);
                Search(careful, OnCircles(careful, random, 0), random);
                best.Offer(careful.Best.Values, problem.Loads(careful.Best.Values));
            }
        }

        return best.Values;
    }

    private static bool Agree(Score steered, Score exact)
    {
        var breaksKeptCap = steered.Excess == 0 && exact.Excess > 0;
        var error = Math.Abs((steered.Value / exact.Value) - 1);
        return steered == exact || (error <= LargestSteeringError && !breaksKeptCap);
    }

    /// <summary>
    /// Relaxes, rounds, and searches the states; free phases then adapt to the states, and these to them.
    /// </summary>
    private static void Search(Walk walk, PhaseDescent relaxed, SeededRandom random)
    {
        var controls = walk.Problem.Controls;
        walk.Forget();
        Pursuit.Run(walk, relaxed);
        var finite = controls.Where(control => controls.Set(control).IsFinite);
        if (finite.Length == 0)
        {
            return;
        }

        var free = controls.Where(control => !controls.Set(control).IsFinite);
        controls.Values(control => controls.Set(control).Nearest(walk.Best.Values[control])).CopyTo(walk.Values, 0);
        walk.Forget();
        for (var round = 0; round < (free.Length > 0 ? 2 : 1); round++)
        {
            walk.Best.Values.CopyTo(walk.Values, 0);
            walk.Evaluate();
            Pursuit.Run(walk, new StateSearch(walk, finite, random));
            if (free.Length > 0)
            {
                walk.Best.Values.CopyTo(walk.Values, 0);
                Pursuit.Run(walk, OnCircles(walk, random, 0, free));
            }
        }
    }

    /// <summary>Moves the walk to a start that has a signal for each user, and is no saddle point.</summary>
    private static PhaseDescent Begin(Walk walk, SeededRandom random, bool isFirst)
    {
        // Real or symmetric channels have stationary points that are no minima, exp(i pi) among them.
        const double Nudge = 0.1;
        var initial = walk.Problem.Initial;
        initial?.CopyTo(walk.Values, 0);
        var isAimed = isFirst && (initial is not null || AimAgainstGradient(walk));
        var descent = OnCircles(walk, random, !isAimed ? Math.PI : initial is null ? Nudge : 0);
        if (isFirst && initial is not null && (!TryGradient(walk) || IsStationary(walk)))
        {
            descent.Shake(random, 3 * Nudge);
        }

        walk.Coupling.Solve();
        walk.Problem.Progress.Start(walk.Coupling.Loads);
        return descent;
    }

    private static PhaseDescent OnCircles(Walk walk, SeededRandom random, double shake, int[]? controls = null)
    {
        var descent = new PhaseDescent(walk, controls ?? walk.Problem.Controls.Where(_ => true));
        descent.Shake(random, shake);
        return descent;
    }

    /// <summary>Gives each control the phase that would help most if it were the only one to reflect.</summary>
    private static bool AimAgainstGradient(Walk walk)
    {
        var controls = walk.Problem.Controls;
        controls.Values(control => controls.Set(control).Centre).CopyTo(walk.Values, 0);
        walk.Evaluate();
        if (!TryGradient(walk))
        {
            return false;
        }

        for (var control = 0; control < controls.Count; control++)
        {
            walk.Values[control] -= walk.Gradient[control];
        }

        return true;
    }

    /// <summary>The gradient of the total load, at a lower demand where the full one has no finite loads.</summary>
    private static bool TryGradient(Walk walk)
    {
        var coupling = walk.Coupling;
        if (!coupling.Solve())
        {
            coupling.DemandFactor = Evaluator.LargestFactor(coupling, double.PositiveInfinity, precision: 0.1) / 2;
        }

        var found = coupling.DemandFactor > 0 && coupling.Solve() && double.IsFinite(walk.Measure(Merit.Total()));
        if (found)
        {
            walk.Differentiate(walk.Model.Channel);
        }

        coupling.DemandFactor = 1;
        return found && double.IsFinite(VectorMath.LargestMagnitude<double>(walk.Gradient.Parts()));
    }

    private static bool IsStationary(Walk walk)
    {
        double along = 0, across = 0;
        for (var control = 0; control < walk.Values.Length; control++)
        {
            var radial = walk.Values[control] - walk.Problem.Controls.Set(control).Centre;
            var slope = walk.Gradient[control] * Complex.Conjugate(radial);
            (along, across) = (along + Math.Abs(slope.Imaginary), across + Math.Abs(slope.Real));
        }

        return along <= 1e-5 * across;
    }
}
