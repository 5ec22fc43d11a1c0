using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Goals;

/// <summary>
/// The smooth function of a goal's costs that a descent minimises: the logarithm of their sum or of a smooth maximum,
/// plus an augmented Lagrangian term for their limits. Its minima approach the goal's as the multipliers are updated.
/// </summary>
internal sealed class Merit(SmoothMaximum? maximum, double[] limits)
{
    /// <summary>The relative duality gap at which the multipliers count as found.</summary>
    public const double GapTolerance = 3e-4;

    private readonly AugmentedLagrangian? _lagrangian = limits.Length > 0 ? new(limits) : null;

    /// <summary>The logarithm of the sum alone. It has no state.</summary>
    public static Merit Sum { get; } = new(null, []);

    public bool HasMultipliers => maximum is not null || _lagrangian is not null;

    /// <summary>The value, and in <paramref name="slopes"/> its slope in each cost.</summary>
    public double Value(ReadOnlySpan<double> costs, Span<double> slopes)
    {
        var sum = VectorMath.Sum(costs);
        if (!double.IsFinite(sum))
        {
            return double.PositiveInfinity;
        }

        slopes.Fill(1 / sum);
        return (maximum?.Value(costs, slopes) ?? Math.Log(sum)) + (_lagrangian?.Add(costs, slopes) ?? 0);
    }

    /// <summary>After a descent that ended at these costs. True if another descent can gain more.</summary>
    public bool UpdateMultipliers(ReadOnlySpan<double> costs) =>
        (maximum?.Update(costs) ?? false) | (_lagrangian?.Update(costs) ?? false);
}
