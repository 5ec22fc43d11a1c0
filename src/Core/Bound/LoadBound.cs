using static RisGrpc.Core.Numerics.VectorMath;

namespace RisGrpc.Core.Bound;

/// <summary>
/// Proves a lower bound on the total load over a domain, as docs/bound.md derives it. Each step leaves a true bound, so
/// the proof may end after any of them.
/// </summary>
internal sealed class LoadBound
{
    private const int OwnRank = 4, TotalRank = 8, FloorSteps = 20, TotalSteps = 25;
    private const int MaxBestCaseRounds = 1000, MaxOwnRounds = 8, MaxTotalRounds = 12, MaxShareRounds = 3;

    // A round of shares solves the whole relaxation for each cell. This is their budget, in cells × serving paths.
    private const double ShareBudget = 8e5;

    // Shares gain nothing while the gap is as large as a cell's load.
    private const double MaxGapForShares = 0.1;
    private const double FloorTolerance = 1e-3;

    // A floor beyond this says as much as one of infinity, and does not overflow.
    private const double HighestFloor = 1e100;

    private readonly BoundProblem _problem;
    private readonly Action<double> _report;
    private readonly double[] _floors;

    // The answer's total. The bound stays under it, so points above it need no proof.
    private readonly double _known;

    /// <param name="problem">The network and its domain.</param>
    /// <param name="report">Hears of each rise of the bound.</param>
    /// <param name="wantsFloors">Whether the floors matter even where the total does not need them.</param>
    public LoadBound(BoundProblem problem, Action<double> report, bool wantsFloors)
    {
        (_problem, _known, _report) = (problem, problem.Answer.TotalLoad, report);
        _floors = new double[problem.Network.Dimensions.Cells];
        RaiseFloorsByBestCase();
        var hasChoice = problem.Start.Length > 0 && problem.Users.Length > 0;
        if (hasChoice && (problem.IsCoupled || wantsFloors))
        {
            RaiseFloorsByOwnUsers();
        }

        Floors = [.. _floors];
        if (!hasChoice || IsDone)
        {
            return;
        }

        using var relaxation = new Relaxation(problem, problem.Users, TotalRank);
        RaiseTotal(relaxation);
        var size = problem.Network.Dimensions;
        var work = (double)size.Cells * size.Elements * size.Users * size.Samples * size.Antennas;
        var rounds = problem.IsCoupled ? Math.Min(ShareBudget / work, MaxShareRounds) : 0;
        for (var round = 1; round <= rounds && Gap < MaxGapForShares && !IsDone; round++)
        {
            RaiseFloorsByShares(relaxation.Point, share: 0.15 * round);
            RaiseTotal(relaxation);
        }
    }

    /// <summary>No coefficients of the domain have a lower total load.</summary>
    public double Total { get; private set; }

    /// <summary>No coefficients of the domain give a cell a lower load.</summary>
    public double[] Floors { get; }

    private double Gap => 1 - (Total / _known);

    private bool IsDone => Total >= (1 - 1e-6) * _known || _problem.IsInterrupted();

    private void RaiseFloorsByBestCase()
    {
        var rise = RaiseFloors(_problem.BestCaseLoads(_floors));
        for (var round = 1; round < MaxBestCaseRounds && rise > 1e-8 && !IsDone; round++)
        {
            rise = RaiseFloors(_problem.BestCaseLoads(_floors));
        }

        Raise(Sum(_floors));
    }

    /// <summary>Each cell's least load if all surfaces served it alone, with the other cells at their floors.</summary>
    private void RaiseFloorsByOwnUsers()
    {
        for (var (round, rise) = (0, 1.0); round < MaxOwnRounds && rise > 0.04 && !IsDone; round++)
        {
            rise = RaiseEachFloor(cell =>
            {
                using var own = new Relaxation(_problem, _problem.Network.ActiveUsers(cell), OwnRank);
                return new WeightedBound(_problem, own, Weights(cell, 0), _floors).Improve(FloorSteps, FloorTolerance);
            });
        }
    }

    /// <summary>Where the total is at most the known one, load ≥ (load + share·total) − share·known.</summary>
    private void RaiseFloorsByShares(double[] start, double share) => RaiseEachFloor(cell =>
    {
        using var all = new Relaxation(_problem, _problem.Users, TotalRank);
        start.CopyTo(all.Point, 0);
        var bound = new WeightedBound(_problem, all, Weights(cell, share), _floors);
        return bound.Improve(FloorSteps, FloorTolerance) - (share * _known);
    });

    private double RaiseEachFloor(Func<int, double> floorOf)
    {
        var (cells, floors) = (_problem.Cells, new double[_floors.Length]);
        _problem.Cores.For(cells.Length, index => floors[cells[index]] = IsDone ? 0 : floorOf(cells[index]));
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
            var proved = bound.Improve(TotalSteps, 1e-5 * Gap);
            Raise(proved);
            var little = 0.05 * Math.Min(Gap, 0.05) * Total;
            if (!(bound.Estimate - proved > little) || (round > 0 && Math.Abs(proved - before) < little))
            {
                break;
            }
        }
    }

    private double[] Weights(int cell, double share) =>
        [.. _floors.Select((_, other) => other == cell ? 1 + share : share)];

    /// <summary>Keeps the floors that are higher, so never NaN. Returns the relative rise of their sum.</summary>
    private double RaiseFloors(double[] floors)
    {
        var before = Sum(_floors);
        for (var cell = 0; cell < floors.Length; cell++)
        {
            _floors[cell] = floors[cell] > _floors[cell] ? Math.Min(floors[cell], HighestFloor) : _floors[cell];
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
