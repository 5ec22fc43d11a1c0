using static RisGrpc.Core.Numerics.VectorMath;

namespace RisGrpc.Core.Bound;

/// <summary>
/// A lower bound on Σ weight·load, for all points whose loads ρ are at least the floors f. With prices λ, the
/// relaxation proves Σ λρ ≥ V + Σ m·(√(ρ/f) − 1), where m is the least part of each cell in the interference term.
/// </summary>
internal sealed class WeightedBound
{
    // Any prices give a true bound, and the next search moves the best ones anyway, so rough prices will do.
    private const int MaxPriceRounds = 4;
    private const double PriceTolerance = 0.01;

    private readonly Relaxation _relaxation;
    private readonly Func<bool> _isInterrupted;
    private readonly bool _usesCoupling;
    private readonly double _rounding;

    // Σ weight·floor. In this unit, every scale of demand gives the same numbers.
    private readonly double _unit;

    // The cells that have demand and a weight.
    private readonly int[] _cells;

    // For each cell. The room is how far its load can be above its floor.
    private readonly double[] _weights;
    private readonly double[] _floors;
    private readonly double[] _prices;
    private readonly double[] _room;

    // The largest Σ weight·(ρ − f) that needs a proof: the bound need not rise above the answer's value.
    private readonly double _mostExcess;

    /// <summary>The relaxation must hold the users of all cells that have a weight.</summary>
    public WeightedBound(BoundProblem problem, Relaxation relaxation, double[] weights, double[] floors)
    {
        _relaxation = relaxation;
        _isInterrupted = problem.IsInterrupted;
        _rounding = problem.Ranges.Rounding;
        _unit = Dot(weights, floors);
        _cells = Array.FindAll(problem.Cells, cell => weights[cell] > 0);
        _weights = Array.ConvertAll(weights, weight => weight / _unit);
        _floors = [.. floors];
        _prices = [.. _weights];
        _usesCoupling = problem.IsCoupled && problem.FollowsLeakage && _cells.Length == problem.Cells.Length;
        _mostExcess = Math.Max(_cells.Sum(cell => _weights[cell] * problem.Answer.Loads[cell]) - 1, 0);
        _room = new double[floors.Length];
        if (_usesCoupling)
        {
            foreach (var cell in _cells)
            {
                _room[cell] = _mostExcess / _weights[cell];
            }
        }
    }

    /// <summary>What the last bound would be if the dual step lost nothing. It is not proved.</summary>
    public double Estimate { get; private set; }

    /// <summary>Searches for some steps more, and returns a proved bound, or NaN.</summary>
    public double Improve(int steps, double tolerance)
    {
        if (_usesCoupling)
        {
            SettlePrices();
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
        if (deficit == 0)
        {
            return 0;
        }

        var least = _mostExcess;
        foreach (var cell in _cells)
        {
            // square·s² + linear·s = deficit, solved in the form that does not cancel.
            var square = _prices[cell] * _floors[cell];
            var linear = (2 * square) - parts[cell];
            var root = Math.Sqrt((linear * linear) + (4 * square * deficit));
            var s = linear > 0 ? 2 * deficit / (linear + root) : (root - linear) / (2 * square);
            least = Math.Min(least, _weights[cell] * _floors[cell] * s * (2 + s));
        }

        return least;
    }

    private void SettlePrices()
    {
        var change = 1.0;
        for (var round = 0; round < MaxPriceRounds && change > PriceTolerance && !_isInterrupted(); round++)
        {
            change = UpdatePrices();
        }
    }

    /// <summary>Moves towards the prices at which all cells give the same excess. Returns the largest change.</summary>
    private double UpdatePrices()
    {
        _relaxation.Aim(_prices, _floors, _room);
        var parts = _relaxation.LeastParts();
        var excess = LeastExcess(_relaxation.Relaxed, parts);
        var change = 0.0;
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
