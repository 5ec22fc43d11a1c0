using RisGrpc.Core.Links;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Goals;

/// <summary>
/// The largest Σ w R (sum rate) or Σ w ln R (proportional fair). Each cell gives equal shares of all its resource to
/// its users with a weight above 0, so R = bandwidth × rate / users, and there is no fixed point to solve. Under
/// spatial access each of them has all of it.
/// </summary>
internal sealed class SchedulerGoal(LinkRates links, double[] weights, bool isFair) : Goal(links)
{
    private readonly double[] _users = new double[links.Network.Dimensions.Cells];
    private readonly double[] _loads = new double[links.Network.Dimensions.Cells];
    private readonly double[] _allOn = VectorMath.Filled(links.Network.Dimensions.Cells, 1);
    private readonly double[] _bitRates = new double[weights.Length];
    private readonly double _totalWeight = weights.Sum();
    private double _value;
    private double _cost;

    public static GoalSpec SumRate { get; } = SpecOf(isFair: false);

    public static GoalSpec ProportionalFair { get; } = SpecOf(isFair: true);

    public override ReadOnlySpan<double> Loads => _loads;

    public override ReadOnlySpan<double> Activity => Links.Network.FullInterference ? _allOn : _loads;

    /// <summary>The inverse of the sum, or of the weighted geometric mean.</summary>
    public override ReadOnlySpan<double> Costs => new(in _cost);

    public override Score Score => Score.Of(_cost);

    public override double Value => _value;

    public override bool IsCertain => true;

    public override bool LeavesUsersOut => !isFair;

    public override bool Solve(double demandFactor)
    {
        Array.Clear(_users);
        Array.Clear(_loads);
        for (var user = 0; user < weights.Length; user++)
        {
            if (weights[user] > 0)
            {
                _users[Links.ServingCell[user]]++;
                _loads[Links.ServingCell[user]] = 1;
            }
        }

        Links.Compute(Activity);
        return Bound(Links.Rates) != Score.Unreachable;
    }

    public override void Adjoint(Span<double> byCost, Span<double> byRate)
    {
        var byValue = -byCost[0] * _cost / (isFair ? _totalWeight : _value);
        for (var user = 0; user < weights.Length; user++)
        {
            var utilitySlope = isFair ? 1 / Links.Rates[user] : BitsPerNat(user);
            byRate[user] = weights[user] > 0 ? byValue * weights[user] * utilitySlope : 0;
        }
    }

    public override Score Bound(ReadOnlySpan<double> rates)
    {
        _value = 0;
        for (var user = 0; user < weights.Length; user++)
        {
            if (weights[user] > 0)
            {
                _bitRates[user] = rates[user] * BitsPerNat(user);
                _value += weights[user] * (isFair ? Math.Log(_bitRates[user]) : _bitRates[user]);
            }
        }

        _cost = isFair ? Math.Exp(-_value / _totalWeight) : 1 / _value;
        return Score;
    }

    public override NetworkParameters OperatingPoint(NetworkParameters given) =>
        given with { Demand = Array.ConvertAll(_bitRates, rate => rate * (1 - Margin)) };

    private static GoalSpec SpecOf(bool isFair) =>
        new((links, target, _) => new SchedulerGoal(links, target.Weights, isFair))
        {
            IsMaximised = true,
            UsesWeights = true,
        };

    private double BitsPerNat(int user)
    {
        var sharers = Links.Network.IsSpatial ? 1 : _users[Links.ServingCell[user]];
        return Links.Network.Parameters.Bandwidth / (Math.Log(2) * sharers);
    }
}
