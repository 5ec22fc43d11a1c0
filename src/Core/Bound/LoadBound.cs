using static RisGrpc.Core.Numerics.VectorMath;

namespace RisGrpc.Core.Bound;

/// <summary>
/// Proves a lower bound on the total load over a domain, as docs/bound.md derives it. Each step leaves a true bound, so
/// the proof may end after any of them.
/// </summary>
internal sealed class LoadBound
{
    /// <summary>Floors stop here: one beyond this says as much as one of infinity, and would overflow.</summary>
    public const double HighestFloor = 1e100;

    // The ranks of the relaxations for one cell's users and for all. A row must fill whole vectors of four.
    private const int OwnRank = 4;
    private const int TotalRank = 8;

    // The steps of search before each proof. Any point gives a true bound, so a short search only costs tightness.
    private const int FloorSteps = 20;
    private const int TotalSteps = 25;

    // The gains at which a search ends: for a floor as a share of it, and for the total as a share of the gap.
    private const double FloorTolerance = 1e-3;
    private const double TotalTolerance = 1e-5;

    // A round of best cases is one pass over the links, so these rounds go on until the floors settle.
    private const int MaxBestCaseRounds = 1000;
    private const double LeastBestCaseRise = 1e-8;

    // A round over the cells' own users solves a relaxation for each cell, so it must earn its cost.
    private const int MaxOwnRounds = 8;
    private const double LeastOwnRise = 0.04;

    // A round for the total is worth its factorisation while it can close this share of the gap. A wide gap counts as
    // no more than WideGap, so that the search does not end early where the bound is loose.
    private const int MaxTotalRounds = 12;
    private const double LeastShareOfGap = 0.05;
    private const double WideGap = 0.05;

    // A round of shares solves the whole relaxation for each cell. This is their budget, in cells × serving paths.
    private const double ShareBudget = 8e5;
    private const int MaxShareRounds = 3;

    // A floor loses share × gap, so the share grows from round to round as the gap shrinks.
    private const double SharePerRound = 0.15;

    // Shares gain nothing while the gap is as large as a cell's load.
    private const double MaxGapForShares = 0.1;

    // A hundredth of the gap that counts as an optimum.
    private const double ClosedGap = 1e-6;

    private readonly BoundProblem _problem;
    private readonly Action<double> _report;
    private readonly double[] _floors;

    // The answer's total. The bound stays under it, so points above it need no proof.
    private readonly double _known;

    /// <param name="problem">The network and its domain.</param>
    /// <param name="report">Hears of each rise of the bound.</param>
    /// <param name="needsFloors">Whether the floors matter even where the total does not need them.</param>
    public LoadBound(BoundProblem problem, Action<double> report, bool needsFloors)
    {
        _problem = problem;
        _known = problem.Answer.TotalLoad;
        _report = report;
        _floors = new double[problem.Network.Dimensions.Cells];
        RaiseFloorsByBestCase();
        var hasChoice = problem.Start.Length > 0 && problem.Users.Length > 0;
        if (hasChoice && (problem.IsCoupled || needsFloors))
        {
            RaiseFloorsByOwnUsers();
        }

        Floors = [.. _floors];
        if (hasChoice && !IsDone)
        {
            RaiseTotalByAllUsers();
        }
    }

    /// <summary>No coefficients of the domain have a lower total load.</summary>
    public double Total { get; private set; }

    /// <summary>No coefficients of the domain give a cell a lower load.</summary>
    public double[] Floors { get; }

    private double Gap => 1 - (Total / _known);

    private bool IsDone => Total >= (1 - ClosedGap) * _known || _problem.IsInterrupted();

    private void RaiseFloorsByBestCase()
    {
        var rise = RaiseFloors(_problem.BestCaseLoads(_floors));
        for (var round = 1; round < MaxBestCaseRounds && rise > LeastBestCaseRise && !IsDone; round++)
        {
            rise = RaiseFloors(_problem.BestCaseLoads(_floors));
        }

        Raise(Sum(_floors));
    }

    private void RaiseFloorsByOwnUsers()
    {
        var rise = 1.0;
        for (var round = 0; round < MaxOwnRounds && rise > LeastOwnRise && !IsDone; round++)
        {
            rise = RaiseEachFloor(FloorByOwnUsers);
        }
    }

    /// <summary>A cell's least load if all surfaces served it alone, with the other cells at their floors.</summary>
    private double FloorByOwnUsers(int cell)
    {
        using var own = new Relaxation(_problem, _problem.Network.ActiveUsers(cell), OwnRank);
        var bound = new WeightedBound(_problem, own, Weights(cell, 0), _floors);
        return bound.Improve(FloorSteps, FloorTolerance);
    }

    /// <summary>Bounds the total, and then raises the floors and the total in turn.</summary>
    private void RaiseTotalByAllUsers()
    {
        using var relaxation = new Relaxation(_problem, _problem.Users, TotalRank);
        RaiseTotal(relaxation);
        var size = _problem.Network.Dimensions;
        var work = (double)size.Cells * size.Elements * size.Users * size.Samples * size.Antennas;
        var rounds = _problem.IsCoupled ? Math.Min(ShareBudget / work, MaxShareRounds) : 0;
        var start = relaxation.Point;
        for (var round = 1; round <= rounds && Gap < MaxGapForShares && !IsDone; round++)
        {
            var share = SharePerRound * round;
            RaiseEachFloor(cell => FloorByShare(cell, share, start));
            RaiseTotal(relaxation);
        }
    }

    /// <summary>Where the total is at most the known one, load ≥ (load + share·total) − share·known.</summary>
    private double FloorByShare(int cell, double share, double[] start)
    {
        using var all = new Relaxation(_problem, _problem.Users, TotalRank);
        start.CopyTo(all.Point, 0);
        var bound = new WeightedBound(_problem, all, Weights(cell, share), _floors);
        return bound.Improve(FloorSteps, FloorTolerance) - (share * _known);
    }

    /// <summary>Returns the relative rise of the floors' sum.</summary>
    private double RaiseEachFloor(Func<int, double> floorOf)
    {
        var cells = _problem.Cells;
        var floors = new double[_floors.Length];
        _problem.Cores.For(cells.Length, index =>
        {
            var cell = cells[index];
            floors[cell] = IsDone ? 0 : floorOf(cell);
        });
        var rise = RaiseFloors(floors);
        Raise(Sum(_floors));
        return rise;
    }

    /// <summary>Goes on until the search has little left to add, against the gap that remains.</summary>
    private void RaiseTotal(Relaxation relaxation)
    {
        var bound = new WeightedBound(_problem, relaxation, Filled(_floors.Length, 1), _floors);
        for (var round = 0; round < MaxTotalRounds && !IsDone; round++)
        {
            var before = Total;
            var proved = bound.Improve(TotalSteps, TotalTolerance * Gap);
            Raise(proved);
            var leastGain = LeastShareOfGap * Math.Min(Gap, WideGap) * Total;
            var mayGain = bound.Estimate - proved > leastGain;
            var hasStalled = round > 0 && Math.Abs(proved - before) < leastGain;
            if (!mayGain || hasStalled)
            {
                break;
            }
        }
    }

    /// <summary>The weights of load + share·total.</summary>
    private double[] Weights(int cell, double share)
    {
        var weights = Filled(_floors.Length, share);
        weights[cell] = 1 + share;
        return weights;
    }

    /// <summary>Keeps the floors that are higher, so never NaN. Returns the relative rise of their sum.</summary>
    private double RaiseFloors(double[] floors)
    {
        var before = Sum(_floors);
        for (var cell = 0; cell < floors.Length; cell++)
        {
            if (floors[cell] > _floors[cell])
            {
                _floors[cell] = Math.Min(floors[cell], HighestFloor);
            }
        }

        return 1 - (before / Sum(_floors));
    }

    private void Raise(double total)
    {
        if (total > Total)
        {
            Total = Math.Min(total, _known);
            _report(Total);
        }
    }
}
