using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Goals;

/// <summary>
/// The smooth function of a goal's costs that a descent minimises: the logarithm of their sum or of a smooth maximum,
/// plus an augmented Lagrangian term for their limits. Its minima approach the goal's as the multipliers are updated.
/// </summary>
internal sealed class Merit
{
    private readonly Accuracy _accuracy;
    private readonly Range _terms;
    private readonly Range _limited;
    private readonly SmoothMaximum? _maximum;
    private readonly AugmentedLagrangian? _lagrangian;

    private Merit(Range terms, double[] units, double[] limits, Accuracy accuracy)
    {
        _accuracy = accuracy;
        _terms = terms;
        _limited = ^limits.Length..;
        _maximum = units.Length > 0 ? new SmoothMaximum(units) : null;
        _lagrangian = limits.Length > 0 ? new AugmentedLagrangian(limits, accuracy) : null;
    }

    /// <summary>The logarithm of the sum of all costs. It has no state.</summary>
    public static Merit Sum { get; } = new(.., units: [], limits: [], default);

    public bool HasMultipliers => _maximum is not null || _lagrangian is not null;

    /// <summary>The goal's objective under its limits.</summary>
    public static Merit Of(Goal goal, Accuracy accuracy) => new(..goal.Terms, goal.Units, goal.Limits, accuracy);

    /// <summary>The largest ratio of a cost to its limit.</summary>
    public static Merit OfLimits(Goal goal, Accuracy accuracy) =>
        new(^goal.Limits.Length.., units: goal.Limits, limits: [], accuracy);

    /// <summary>The value, and in <paramref name="slopes"/> its slope in each cost.</summary>
    public double Value(ReadOnlySpan<double> costs, Span<double> slopes)
    {
        var sum = VectorMath.Sum(costs[_terms]);
        if (!double.IsFinite(sum))
        {
            return double.PositiveInfinity;
        }

        slopes.Clear();
        slopes[_terms].Fill(1 / sum);
        var objective = _maximum?.Value(costs[_terms], slopes[_terms]) ?? Math.Log(sum);
        var penalty = _lagrangian?.Add(costs[_limited], slopes[_limited]) ?? 0;
        return objective + penalty;
    }

    /// <summary>After a descent that ended at these costs. True if another descent can gain more.</summary>
    public bool UpdateMultipliers(ReadOnlySpan<double> costs)
    {
        var isMaximumOpen = _maximum?.Update(costs[_terms], _accuracy.Gap) ?? false;
        var isLimitOpen = _lagrangian?.Update(costs[_limited]) ?? false;
        return isMaximumOpen || isLimitOpen;
    }
}
