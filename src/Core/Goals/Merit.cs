using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Goals;

/// <summary>
/// The smooth function of a goal's costs that a descent minimises: the logarithm of their sum or of a smooth maximum,
/// plus an augmented Lagrangian term for their limits. Its minima approach the goal's as the multipliers are updated.
/// </summary>
internal sealed class Merit
{
    private readonly SmoothMaximum? _maximum;
    private readonly AugmentedLagrangian? _lagrangian;

    /// <param name="units">For the largest ratio of a cost to its unit; none for the sum of the costs.</param>
    /// <param name="limits">One for each cost, or none.</param>
    /// <param name="accuracy">When the multipliers count as found.</param>
    public Merit(double[] units, double[] limits, Accuracy accuracy)
    {
        _maximum = units.Length > 0 ? new SmoothMaximum(units, accuracy) : null;
        _lagrangian = limits.Length > 0 ? new AugmentedLagrangian(limits, accuracy) : null;
    }

    /// <summary>The logarithm of the sum alone. It has no state.</summary>
    public static Merit Sum { get; } = new([], [], default);

    public bool HasMultipliers => _maximum is not null || _lagrangian is not null;

    /// <summary>The value, and in <paramref name="slopes"/> its slope in each cost.</summary>
    public double Value(ReadOnlySpan<double> costs, Span<double> slopes)
    {
        var sum = VectorMath.Sum(costs);
        if (!double.IsFinite(sum))
        {
            return double.PositiveInfinity;
        }

        slopes.Fill(1 / sum);
        var objective = _maximum?.Value(costs, slopes) ?? Math.Log(sum);
        var penalty = _lagrangian?.Add(costs, slopes) ?? 0;
        return objective + penalty;
    }

    /// <summary>After a descent that ended at these costs. True if another descent can gain more.</summary>
    public bool UpdateMultipliers(ReadOnlySpan<double> costs)
    {
        var isMaximumOpen = _maximum?.Update(costs) ?? false;
        var isLimitOpen = _lagrangian?.Update(costs) ?? false;
        return isMaximumOpen || isLimitOpen;
    }
}
