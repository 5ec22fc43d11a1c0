using RisGrpc.Core.Goals;
using RisGrpc.Core.Methods.Exhaustive;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// All controls at once, on the exact gradient of the goal through the fixed point. From each start it descends on the
/// circles, rounds and searches the states, and verifies the point in the exact model. The best point is the answer.
/// </summary>
internal sealed class JointMethod(Problem problem, Search search)
{
    // The solver's own restarts end at this many, at about a second of work, or when enough reach the best value.
    private const int MaxRestarts = 32, EnoughHits = 12, NullingIterations = 500;

    // A small problem has cheap products, and the rest of each step weighs more than Search.Work tells.
    private const double SmallWork = 2e6, MaxSmallRestartWork = 2e9, MaxRestartWork = 6e9;

    // Of the limits on iterations and time. The rest is kept for the search of the states.
    private const double RelaxationShare = 0.7;

    private readonly Incumbent _best = new(problem);
    private readonly bool _hasStates = problem.Controls.Stage == Stage.Discrete;
    private SeededRandom _random = new(problem.Options.Seed);
    private bool _isSmall;

    // The present start, and the one that found the best point, with how that one ended.
    private int _start, _bestStart;
    private Outcome _outcome = new(null, StopReason.NoSearch);

    public static MethodSpec Spec { get; } = new("joint", Features.All, Run)
    {
        Tolerance = 1e-5,
        MaxIterations = 2000,
        ChannelCopies = 0.5,
    };

    private static Outcome Run(Problem problem)
    {
        using var search = new Search(problem);
        return new JointMethod(problem, search).Solve();
    }

    private Outcome Solve()
    {
        var (isAnyoneServed, cells) = (problem.Target.Wants.ContainsAnyExcept(0.0), problem.Network.ServingCell);
        if (problem.Controls.Count == 0 || !isAnyoneServed)
        {
            Keep(problem.PaperStart(), cells, _outcome);
        }
        else if (ExhaustiveMethod.IsCheap(problem))
        {
            var enumerated = ExhaustiveMethod.Run(problem);
            Keep(enumerated.Values!, cells, enumerated);
        }
        else
        {
            RunStarts();
        }

        var starts = _start + 1;
        if (problem.Options.Reassociate && problem.Size.Cells > 1 && isAnyoneServed)
        {
            Reassociate();
        }

        return _outcome with { Values = _best.Values, ServingCell = _best.ServingCell, Starts = starts };
    }

    private void RunStarts()
    {
        if (problem.Initial is { } initial)
        {
            RunWarmStart(initial);
        }
        else
        {
            var descent = Starts.Aimed(search, problem.Network.ServingCell, _random);
            search.BeginStart(_start);
            var relaxed = Relax(descent);
            _isSmall = search.Work <= SmallWork;
            var isMultimodal = MayAddOwnStart() && new Multimodality(search).IsLikely(_isSmall);
            Verify(Round(relaxed));
            if (IsNulling())
            {
                // Random starts would each be as slow, and gain less.
                RunStart(() => Starts.Continued(search, _best.Values));
            }
            else if (isMultimodal)
            {
                RestartWhileItPays();
            }
        }

        while (_start < problem.Options.Restarts && problem.Progress.MayRestart)
        {
            Restart();
        }
    }

    private void RestartWhileItPays()
    {
        const double SameOptimum = 3e-4;
        List<double> costs = [search.Best.Score.Cost];
        var hits = 1;
        while (hits < EnoughHits && _start < MaxRestarts && MayAddOwnStart())
        {
            Restart();
            costs.Add(search.Best.Score.Cost);
            var reached = (1 + SameOptimum) * costs.Min();
            hits = costs.Count(cost => cost < reached);
        }
    }

    /// <summary>Whether the caller left the starts to the solver, and its work and limits allow one more.</summary>
    private bool MayAddOwnStart() =>
        problem.Options.Restarts is null &&
        search.Work * (_start + 2) / (_start + 1) <= (_isSmall ? MaxSmallRestartWork : MaxRestartWork) &&
        problem.Progress.MayRestart;

    /// <summary>A very slow first descent shows reflections that null the interference between the loads.</summary>
    private bool IsNulling() =>
        problem.Progress.Iterations >= NullingIterations && !_hasStates && MayAddOwnStart() && problem is
        {
            Options: { MaxIterations: null, Objective: Objective.Total or Objective.Max },
            Network.FullInterference: false,
            Size.Cells: > 1,
        };

    private void Restart() => RunStart(() => Starts.Drawn(search, _random));

    private void RunStart(Func<PhaseDescent> begin)
    {
        _random = new(problem.Options.Seed, (ulong)++_start);
        var descent = begin();
        search.BeginStart(_start);
        Verify(Round(Relax(descent)));
    }

    /// <summary>
    /// Given states are searched as they are, and relaxed only if that shows them far from an optimum.
    /// </summary>
    private void RunWarmStart(Complex[] initial)
    {
        const double FarGain = 0.01;
        Keep(initial, problem.Network.ServingCell, _outcome);
        var given = _best.Score;
        problem.Progress.Offer(given, problem.Exact.Goal);
        search.Begin(initial, problem.Network.ServingCell);
        search.BeginStart(_start);
        if (_hasStates && given != Score.Unreachable)
        {
            Verify(SearchStates());
            var wasNear = given.Violation == 0 && _best.Score.Cost >= (1 - FarGain) * given.Cost;
            if (wasNear || problem.Progress.Limit() is not null)
            {
                return;
            }
        }

        Verify(Round(Relax(Starts.Given(search, _best.Values, _random))));
    }

    private void Reassociate()
    {
        _outcome = _outcome with { IsProved = false };
        search.BeginStart(_start++);
        (search.Stage, search.IsRelaxed) = (Stage.Association, _hasStates);
        if (new Association(search, _random).Improve(_best))
        {
            search.Best.Forget();
            Verify(Round(Relax(new(search, problem.Controls.All))));
        }

        _outcome = _outcome with { StopReason = problem.Progress.Limit() ?? _outcome.StopReason };
    }

    /// <summary>Descends on the circles. For continuous domains, that is the whole search.</summary>
    private StopReason Relax(PhaseDescent descent)
    {
        (search.Stage, search.IsRelaxed) = (_hasStates ? Stage.Relaxed : Stage.Continuous, _hasStates);
        return _hasStates
            ? problem.Progress.WithShare(RelaxationShare, () => LocalSolver.Minimise(search, descent))
            : LocalSolver.Minimise(search, descent);
    }

    /// <summary>Rounds the best relaxed point, and searches the states from there.</summary>
    private StopReason Round(StopReason relaxed)
    {
        if (!_hasStates)
        {
            return relaxed;
        }

        var (controls, best) = (problem.Controls, search.Best);
        search.Begin(controls.Values(control => controls.Set(control).Nearest(best.Values[control])), best.ServingCell);
        var searched = SearchStates();
        return relaxed is StopReason.IterationLimit or StopReason.TimeLimit ? relaxed : searched;
    }

    /// <summary>Where domains are mixed, the free phases then adapt to the states, and the states to them.</summary>
    private StopReason SearchStates()
    {
        var controls = problem.Controls;
        var discrete = controls.Where(control => controls.Set(control).IsFinite);
        var free = controls.Where(control => !controls.Set(control).IsFinite);
        (search.Stage, search.IsRelaxed, search.Stationarity) = (Stage.Discrete, false, null);
        var reason = LocalSolver.Minimise(search, new StateSearch(search, discrete, _random));
        for (var turn = 0; turn < 3 && free.Length > 0; turn++)
        {
            search.Begin(search.Best.Values, search.Best.ServingCell);
            reason = LocalSolver.Minimise(
                search, turn % 2 == 0 ? new PhaseDescent(search, free) : new StateSearch(search, discrete, _random));
        }

        return reason;
    }

    /// <summary>
    /// Keeps the start's best point. If the exact model shows that the search was misled, it goes on.
    /// </summary>
    private void Verify(StopReason reason)
    {
        const int MaxCorrections = 6;
        for (var count = 0; ; count++)
        {
            Keep(search.Best.Values, search.Best.ServingCell, new(null, reason) { Stationarity = search.Stationarity });
            if (count == MaxCorrections || problem.Progress.Limit() is not null ||
                !search.Correct(problem.Exact, reason))
            {
                return;
            }

            search.Begin(search.Best.Values, search.Best.ServingCell);
            reason = _hasStates ? SearchStates() : Relax(new(search, problem.Controls.All));
        }
    }

    private void Keep(Complex[] values, int[] servingCell, Outcome outcome)
    {
        if (_best.Offer(values, problem.Evaluate(values, servingCell)) || _start == _bestStart)
        {
            (_bestStart, _outcome) = (_start, outcome);
        }
    }
}
