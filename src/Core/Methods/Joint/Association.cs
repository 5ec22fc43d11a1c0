using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using static RisGrpc.Core.Methods.Joint.SearchSettings;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// Local search over the serving cells, in turn with descents on the phases. Where no single move gains, it tries
/// ejection chains: one user moves, its new cell hands on others, and the phases adapt for a few steps.
/// </summary>
internal sealed class Association : IDescent
{
    private readonly Search _search;
    private readonly Problem _problem;

    // For each user, the cells that may serve it, strongest first. A user that is not served has none.
    private readonly int[][] _candidates;
    private readonly int[] _cells;

    public Association(Search search)
    {
        _search = search;
        _problem = search.Problem;
        _cells = new int[_problem.Size.Users];
        _candidates = [.. _cells.Select(_ => Array.Empty<int>())];
        StrongestCells = [.. _problem.Network.ServingCell];
        var gains = Paths.MeanGains(_problem.Network, _problem.Cores.Cancel);
        foreach (var user in _problem.Target.ServedUsers)
        {
            _problem.Cores.Cancel.ThrowIfCancellationRequested();
            var reaching = Enumerable.Range(0, _problem.Size.Cells).Where(cell => gains[user][cell] > 0);
            _candidates[user] = [.. reaching.OrderByDescending(cell => gains[user][cell]).Take(CandidateCells)];
            StrongestCells[user] = _candidates[user].FirstOrDefault(StrongestCells[user]);
        }
    }

    public int[] StrongestCells { get; }

    public bool IsDiscrete => true;

    private Iterate Point => _search.Point;

    /// <summary>From the best point. It leaves the search at the last, which is relaxed if there are states.</summary>
    public StopReason SearchWithPhases()
    {
        BeginAtBest();
        _search.IsRelaxed = _problem.Controls.HasStates;
        _search.Budget.BeginStage(moves: AssociationSweeps * CandidateCells * _problem.Target.ServedUsers.Length);
        var reason = LocalSolver.Minimise(_search, this);
        _problem.Best.Verify();
        return Limit() ?? reason;
    }

    /// <summary>From the best point, with its coefficients held, until no move improves the true score.</summary>
    public StopReason MakeSingleMoves()
    {
        BeginAtBest();
        _search.IsRelaxed = false;
        _search.Budget.BeginStage(moves: AssociationSweeps * CandidateCells * _problem.Target.ServedUsers.Length);
        while (Limit() is null)
        {
            var hasGained = MakeGainingMoves(RankMoves(merit: null), merit: null);
            if (!hasGained)
            {
                break;
            }

            _search.Report();
        }

        _problem.Best.Verify();
        return Limit() ?? StopReason.NoBetterMove;
    }

    public StopReason Descend(Merit merit, double tolerance)
    {
        while (true)
        {
            if (Limit() is { } limit)
            {
                return limit;
            }

            Probe(merit, 3 * ProbeSteps);
            _search.Report();
            var moves = RankMoves(merit);
            var hasGained = MakeGainingMoves(moves, merit);
            if (hasGained)
            {
                continue;
            }

            if (!TryChains(moves, merit))
            {
                return Limit() ?? StopReason.NoBetterMove;
            }
        }
    }

    private StopReason? Limit() =>
        _problem.Progress.Limit() ?? (_search.Budget.IsSpent ? StopReason.IterationLimit : null);

    private void BeginAtBest()
    {
        _search.MoveToValues(_problem.Best.Values, _problem.Best.ServingCell);
        _search.BeginStart();
    }

    private double Probe(Merit merit, int steps) =>
        new SmoothDescent(_search, _problem.Controls.All).Probe(merit, steps);

    private double Measure(Merit? merit) => _search.Measure(Point.Channel, _cells, merit);

    /// <summary>The moves of all users, or of one cell's, by their merit with the coefficients held.</summary>
    private List<Move> RankMoves(Merit? merit, int? fromCell = null)
    {
        List<Move> moves = [];
        Point.ServingCell.CopyTo(_cells);
        foreach (var user in _problem.Target.ServedUsers)
        {
            var home = _cells[user];
            if (home != (fromCell ?? home) || Limit() is not null)
            {
                continue;
            }

            foreach (var cell in _candidates[user].Where(cell => cell != home))
            {
                _cells[user] = cell;
                moves.Add(new Move(Measure(merit), user, cell));
            }

            _cells[user] = home;
        }

        _search.MoveTo(Point.Channel, _cells);
        return [.. moves.Where(move => double.IsFinite(move.Merit)).OrderBy(move => move.Merit)];
    }

    /// <summary>Makes each move that gained alone, if it still gains after those before it.</summary>
    private bool MakeGainingMoves(IEnumerable<Move> moves, Merit? merit)
    {
        Point.ServingCell.CopyTo(_cells);
        var first = Measure(merit);
        var least = first;
        foreach (var move in moves.TakeWhile(move => move.Merit < first))
        {
            var home = _cells[move.User];
            _cells[move.User] = move.Cell;
            var value = Measure(merit);
            if (value < least - Math.Max(_problem.Tolerance, LeastGain))
            {
                least = value;
            }
            else
            {
                _cells[move.User] = home;
            }
        }

        _search.MoveTo(Point.Channel, _cells);
        return least < first;
    }

    /// <summary>Stops at the first chain that gains more than the phases would have alone.</summary>
    private bool TryChains(List<Move> moves, Merit merit)
    {
        var least = Probe(merit, ProbeSteps) - LeastChainGain;
        Complex[] values = [.. _search.Values];
        int[] cells = [.. Point.ServingCell];
        foreach (var first in moves.Take(Chains).TakeWhile(_ => Limit() is null))
        {
            cells.CopyTo(_cells, 0);
            _cells[first.User] = first.Cell;
            _search.MoveTo(Point.Channel, _cells);
            var handedOn = RankMoves(merit, fromCell: first.Cell).Where(move => move.User != first.User);
            MakeGainingMoves(handedOn, merit);
            if (Probe(merit, ProbeSteps) < least)
            {
                return true;
            }

            _search.MoveToValues(values, cells);
        }

        return false;
    }

    private readonly record struct Move(double Merit, int User, int Cell);
}
