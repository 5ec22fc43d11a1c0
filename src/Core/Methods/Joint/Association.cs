using RisGrpc.Core.Goals;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// Local search over the serving cells, in turn with descents on the phases. Where no single move gains, it tries
/// ejection chains: one user moves, its new cell hands on others, and the phases adapt for a few steps.
/// </summary>
internal sealed class Association(Search search, SeededRandom random)
{
    // Each user may move to this many of its strongest cells.
    private const int Candidates = 4;
    private const int ProbeSteps = 3, Chains = 12, MultiplierRounds = 4;

    // In multiples of the work with the given cells. Past the strongest cells, a sum gains under 1%.
    private const double SumWork = 4, MaximumWork = 30;

    // Tiny problems get about a millisecond, however quick their first solve was.
    private const double LeastWork = 1e7;

    private readonly Problem _problem = search.Problem;
    private readonly int[] _cells = new int[search.Problem.Size.Users];
    private readonly Merit _merit = search.Point.Goal.CreateMerit();
    private int[][] _candidates = [];
    private double _maxWork;

    private Iterate Point => search.Point;

    private bool MayGoOn => search.Work < _maxWork && _problem.Progress.Limit() is null;

    /// <summary>Leaves the search at the best cells that it finds. False if those are the given point's.</summary>
    public bool Improve(Incumbent given)
    {
        _maxWork = search.Work + Math.Max((_merit.HasMultipliers ? MaximumWork : SumWork) * search.Work, LeastWork);
        _candidates = [.. Paths.MeanGains(_problem.Network, _problem.Cores.Cancel).Select((gains, user) => _problem.Target.Wants[user] > 0
            ? [.. Enumerable.Range(0, gains.Length).OrderByDescending(cell => gains[cell]).Take(Candidates)]
            : new[] { given.ServingCell[user] })];
        BeginAtBetterOf(given, strongest: Array.ConvertAll(_candidates, cells => cells[0]));

        for (var round = 0; round < MultiplierRounds && Point.IsFinite && MayGoOn;)
        {
            Point.Goal.Recentre();
            Probe(3 * ProbeSteps);
            search.Report();
            var moves = RankMoves(fromCell: null);
            if (!MakeGainingMoves(moves) && !TryChains(moves))
            {
                round = _merit.UpdateMultipliers(Point.Goal.Costs) ? round + 1 : MultiplierRounds;
            }
        }

        return !Point.ServingCell.SequenceEqual(given.ServingCell);
    }

    private void BeginAtBetterOf(Incumbent given, int[] strongest)
    {
        if (!strongest.AsSpan().SequenceEqual(given.ServingCell))
        {
            LocalSolver.Minimise(search, Starts.Aimed(search, strongest, random));
            if (!given.Score.IsBetterThan(search.Best.Score))
            {
                search.Begin(search.Best.Values, strongest);
                return;
            }
        }

        search.Begin(given.Values, given.ServingCell);
    }

    private double Probe(int steps) => new PhaseDescent(search, _problem.Controls.All).Probe(_merit, steps);

    /// <summary>The moves of all users, or of one cell's, by their merit with the coefficients held.</summary>
    private List<Move> RankMoves(int? fromCell)
    {
        List<Move> moves = [];
        Point.ServingCell.CopyTo(_cells);
        for (var user = 0; user < _cells.Length && MayGoOn; user++)
        {
            var home = _cells[user];
            foreach (var cell in _candidates[user].Where(cell => cell != home && home == (fromCell ?? home)))
            {
                _cells[user] = cell;
                search.Associate(_cells);
                moves.Add(new(Point.Value(_merit), user, cell));
            }

            _cells[user] = home;
        }

        search.Associate(_cells);
        return [.. moves.Where(move => double.IsFinite(move.Merit)).OrderBy(move => move.Merit)];
    }

    private bool MakeGainingMoves(IEnumerable<Move> moves)
    {
        var (first, least) = (Point.Value(_merit), Point.Value(_merit));
        Point.ServingCell.CopyTo(_cells);
        foreach (var (_, user, cell) in moves.TakeWhile(move => move.Merit < first))
        {
            (var home, _cells[user]) = (_cells[user], cell);
            search.Associate(_cells);
            var merit = Point.Value(_merit);
            (least, _cells[user]) = merit < least - _problem.Tolerance ? (merit, cell) : (least, home);
        }

        search.Associate(_cells);
        return least < first;
    }

    /// <summary>Stops at the first chain that gains.</summary>
    private bool TryChains(List<Move> moves)
    {
        var least = Probe(ProbeSteps) - _problem.Tolerance;
        var (values, cells) = (search.Values.ToArray(), Point.ServingCell.ToArray());
        foreach (var (_, user, cell) in moves.Take(Chains).TakeWhile(_ => MayGoOn))
        {
            cells.CopyTo(_cells, 0);
            _cells[user] = cell;
            search.Associate(_cells);
            MakeGainingMoves(RankMoves(fromCell: cell).Where(move => move.User != user));
            if (Probe(ProbeSteps) < least)
            {
                return true;
            }

            search.Begin(values, cells);
        }

        return false;
    }

    private readonly record struct Move(double Merit, int User, int Cell);
}
