using static RisGrpc.Core.Numerics.VectorMath;

namespace RisGrpc.Core.Bound;

/// <summary>
/// A lower bound on Σ weight·load, for all points whose loads ρ are at least the floors f. With prices λ, the
/// relaxation proves Σ λρ ≥ V + Σ m·(√(ρ/f) − 1), where m is the least part of each cell in the interference term.
/// </summary>
internal sealed class WeightedBound
{
    private const int MaxPriceRounds = 4;

    private readonly Relaxation _relaxation;
    private readonly double[] _weights, _floors, _prices, _room;
    private readonly int[] _cells;
    private readonly double _unit, _rounding, _mostExcess;
    private readonly bool _usesCoupling;
    private readonly Func<bool> _isInterrupted;

    /// <summary>The relaxation must hold the users of all cells that have a weight.</summary>
    public WeightedBound(BoundProblem problem, Relaxation relaxation, double[] weights, double[] floors)
    {
        // In units of Σ weight·floor, every scale of demand gives the same numbers.
        (_relaxation, _floors, _unit) = (relaxation, [.. floors], Dot(weights, floors));
        _weights = Array.ConvertAll(weights, weight => weight / _unit);
        (_prices, _cells) = ([.. _weights], Array.FindAll(problem.Cells, cell => weights[cell] > 0));
        _usesCoupling = problem is { IsCoupled: true, FollowsLeakage: true } && _cells.Length == problem.Cells.Length;
        (_rounding, _isInterrupted) = (problem.Ranges.Rounding, problem.IsInterrupted);

        // The bound need not rise above the answer's value, so that limits how far the loads can be above their floors.
        _mostExcess = Math.Max(_cells.Sum(cell => _weights[cell] * problem.Answer.Loads[cell]) - 1, 0);
        _room = new double[floors.Length];
        foreach (var cell in _usesCoupling ? _cells : [])
        {
            _room[cell] = _mostExcess / _weights[cell];
        }
    }

    /// <summary>What the last bound would be if the dual step lost nothing. It is not proved.</summary>
    public double Estimate { get; private set; }

    /// <summary>Searches for some steps more, and returns a proved bound, or NaN.</summary>
    public double Improve(int steps, double tolerance)
    {
        for (var (round, change) = (0, 1.0); _usesCoupling && round < MaxPriceRounds && change > 0.01; round++)
        {
            change = _isInterrupted() ? 0 : UpdatePrices();
        }

        _relaxation.Aim(_prices, _floors, _room);
        _relaxation.Search(steps, tolerance);
        if (_isInterrupted())
        {
            return double.NaN;
        }

        var value = _relaxation.Prove();
        var parts = _usesCoupling ? _relaxation.LeastParts() : new double[_floors.Length];
        Estimate = _unit * (1 + LeastExcess(_relaxation.Relaxed, parts));
        var bound = (1 - _rounding) * _unit * (1 + LeastExcess(value, parts));
        return double.IsFinite(bound) ? bound : double.NaN;
    }

    /// <summary>
    /// The least Σ weight·(ρ − f) that the inequality allows. Each cell's λρ − m·√(ρ/f) is convex in ρ, so the least
    /// is reached with all cells but one at their floors, where a quadratic equation gives s = √(ρ/f) − 1.
    /// </summary>
    private double LeastExcess(double value, double[] parts)
    {
        var deficit = Math.Max(value - ((1 + _rounding) * Dot(_prices, _floors)), 0);
        return deficit == 0 ? 0 : _cells.Aggregate(_mostExcess, (least, cell) =>
        {
            var square = _prices[cell] * _floors[cell];
            var linear = (2 * square) - parts[cell];
            var root = Math.Sqrt((linear * linear) + (4 * square * deficit));
            var s = linear > 0 ? 2 * deficit / (linear + root) : (root - linear) / (2 * square);
            return Math.Min(least, _weights[cell] * _floors[cell] * s * (2 + s));
        });
    }

    /// <summary>Moves towards the prices at which all cells give the same excess. Returns the largest change.</summary>
    private double UpdatePrices()
    {
        _relaxation.Aim(_prices, _floors, _room);
        var parts = _relaxation.LeastParts();
        var (excess, change) = (LeastExcess(_relaxation.Relaxed, parts), 0.0);
        foreach (var cell in _cells)
        {
            var growth = Math.Sqrt(1 + (excess / (_weights[cell] * _floors[cell])));
            var price = _weights[cell] + (parts[cell] / (_floors[cell] * (1 + growth)));
            change = Math.Max(change, Math.Abs((price / _prices[cell]) - 1));
            _prices[cell] = price;
        }

        return change;
    }
}
