using RisGrpc.Core.Goals;
using RisGrpc.Core.Numerics;
using static RisGrpc.Core.Methods.Joint.SearchSettings;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>The starts for given serving cells: which are made, and how the winning one ended.</summary>
internal sealed class MultiStart(Search search, int[] servingCell)
{
    private readonly Problem _problem = search.Problem;
    private LocalOptimum? _winner;
    private int _count;

    // Each random start has a stream of its own, so it is the same whatever came before it.
    private ulong _randomStarts;

    public bool IsFeasible => Winner.Score.IsFeasible;

    public Outcome Outcome => new(Winner.Reason) { Stationarity = Winner.Stationarity, Starts = _count };

    private LocalOptimum Winner => _winner ?? throw new InvalidOperationException("No start has been made.");

    /// <summary>Given states are searched as they are, and relaxed only if they prove far from an optimum.</summary>
    public void RunWarm(Complex[] initial)
    {
        var precoding = HeldSurfaces.BestPrecoding(_problem, _problem.Controls.Coefficients(initial), HeldTimeShare);
        var given = _problem.Offer(initial, servingCell, precoding).Score;
        search.MoveToValues(initial, servingCell, precoding);
        Begin();
        if (_problem.Controls.HasStates && given != Score.Unreachable)
        {
            var searched = OneStart.Finish(search, OneStart.SearchStates(search));
            var wasNear = given.IsFeasible && searched.Score.Rank >= given.Rank - FarGain;
            if (wasNear || _problem.Progress.Limit() is not null)
            {
                Rank(searched);
                return;
            }
        }

        var descent = StartingPoints.Given(search, new SeededRandom(_problem.Options.Seed));
        Rank(OneStart.Finish(search, OneStart.Round(search, OneStart.Relax(search, descent))));
    }

    /// <summary>The aimed start, and those that it shows to be worth making.</summary>
    public void RunOwn()
    {
        search.Budget.BeginStage();
        var descent = StartingPoints.Aimed(search, servingCell, new SeededRandom(_problem.Options.Seed));
        Begin();
        var iterationsBefore = _problem.Progress.Iterations;
        var relaxed = OneStart.Relax(search, descent);
        var iterations = _problem.Progress.Iterations - iterationsBefore;
        var rank = search.Point.Score.Rank;
        var isMultimodal = MayAddOwnStart(made: 1) && Multimodality.IsLikely(search, iterations);
        Rank(OneStart.Finish(search, OneStart.Round(search, relaxed)));

        if (IsNulling(iterations) && MayAddOwnStart(made: 1))
        {
            // Random starts would each be as slow, and gain less.
            Run(StartingPoints.Continued(search, Winner.Values));
        }
        else
        {
            RestartWhileItPays(rank, isMultimodal);
        }
    }

    public void RunRequested()
    {
        for (var count = 0; count < _problem.Options.Restarts && _problem.Progress.MayRestart; count++)
        {
            Run(NextStart());
        }
    }

    /// <summary>
    /// Beside weak surfaces, the baseline's precoders can be a better optimum than any start has found. As a first
    /// start they would do harm, since they leave out users that the surfaces can serve.
    /// </summary>
    public void TryNoRisPrecoders()
    {
        var values = _problem.Best.Values;
        var toBeat = _problem.Best.Score.Rank;
        var rank = _problem.Offer(values, servingCell, _problem.NoRisPrecoding).Score.Rank;
        if (rank < toBeat + Promising && _problem.Progress.Limit() is null)
        {
            search.RestoreGoal();
            search.MoveToValues(values, servingCell, _problem.NoRisPrecoding);
            Rank(OneStart.Finish(search, OneStart.Descend(search)));
        }
    }

    /// <summary>Only the best point gets kicks and whole sweeps, which cost more than a start.</summary>
    public void PolishBest()
    {
        // A search on a smooth curve may have passed its best point on the true one.
        if (_problem.Best.ServingCell.SequenceEqual(servingCell))
        {
            search.MoveToBest();
        }
        else
        {
            search.MoveToValues(Winner.Values, servingCell, Winner.Precoding);
        }

        var reason = OneStart.Polish(search, new SeededRandom(_problem.Options.Seed, ulong.MaxValue));
        var polished = OneStart.Finish(search, reason.OrIfNoLimit(Winner.Reason));
        _winner = polished with { Stationarity = Winner.Stationarity };
    }

    private void RestartWhileItPays(double firstRank, bool isMultimodal)
    {
        List<double> ranks = [firstRank];
        while (ranks.Count <= MaxRestarts && MayAddOwnStart(ranks.Count))
        {
            // Another start is the only remedy for limits that a local optimum breaks.
            var mayRescue = !IsFeasible && search.Budget.AllowsSpeculation(search.Budget.Spent / ranks.Count);
            var reached = ranks.Min() + SameOptimum;
            if (!(isMultimodal || mayRescue) || ranks.Count(rank => rank <= reached) >= EnoughHits)
            {
                return;
            }

            ranks.Add(RunIfPromising(NextStart(), ranks.Min()));
        }
    }

    /// <summary>
    /// A rough descent tells whether a start can win. Returns the rank that it reached on the circles.
    /// </summary>
    private double RunIfPromising(SmoothDescent descent, double bestRank)
    {
        Begin();
        search.Tolerance = Math.Max(_problem.Tolerance, RoughTolerance);
        OneStart.Relax(search, descent);
        search.Tolerance = _problem.Tolerance;
        var rank = search.Point.Score.Rank;

        // The more the rounding to states loses, the less the rank on the circles says.
        var roundingLoss = Winner.Score.Rank - bestRank;
        var margin = _problem.Controls.HasStates ? PromisingForStates : Promising;
        if (rank > bestRank + Math.Max(margin, ShareOfRoundingLoss * roundingLoss))
        {
            _problem.Best.Verify();
            return rank;
        }

        var relaxed = OneStart.Relax(search, descent);
        rank = search.Point.Score.Rank;
        Rank(OneStart.Finish(search, OneStart.Round(search, relaxed)));
        return rank;
    }

    /// <summary>Whether the caller left the starts to the solver, and its budget and limits allow one more.</summary>
    private bool MayAddOwnStart(int made) =>
        _problem.Options.Restarts is null &&
        search.Budget.Allows(search.Budget.Spent / made) &&
        _problem.Progress.MayRestart &&
        (!_problem.Controls.HasStates || _problem.Progress.UsedShare < RestartShare);

    /// <summary>A continuation has steps that are no iterations, so a caller's limit on those rules it out.</summary>
    private bool IsNulling(int iterations) =>
        iterations >= NullingIterations &&
        search.Point.Goal.NullsWidenAtLowDemand &&
        !_problem.Controls.HasStates &&
        _problem.Options.MaxIterations is null;

    /// <summary>Where a sum of rates leaves users out, most starts exchange one of the winner's for another.</summary>
    private SmoothDescent NextStart()
    {
        _randomStarts++;
        var random = new SeededRandom(_problem.Options.Seed, _randomStarts);
        var mayExchange = _problem.Network.IsSpatial && search.Point.Goal.LeavesUsersOut;
        if (!mayExchange || _randomStarts % DrawnPeriod == 2)
        {
            return StartingPoints.Drawn(search, random);
        }

        return _randomStarts == 1
            ? StartingPoints.WithBestUsers(search, Winner, random)
            : StartingPoints.Exchanged(search, Winner, random);
    }

    private void Run(SmoothDescent descent)
    {
        Begin();
        Rank(OneStart.Finish(search, OneStart.Round(search, OneStart.Relax(search, descent))));
    }

    private void Begin()
    {
        if (!search.IsAssociating)
        {
            _problem.Progress.Start = _count;
        }

        _count++;
        search.BeginStart();
    }

    private void Rank(LocalOptimum optimum)
    {
        if (_winner is null || optimum.Score.IsBetterThan(_winner.Score))
        {
            _winner = optimum;
        }
    }
}
