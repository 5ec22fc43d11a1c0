namespace RisGrpc.Core.Goals;

/// <summary>
/// Σ_k max(0, λ_k + σ c_k)² / 2σ for the constraints c_k = ln(cost_k / limit_k) + margin ≤ 0 (Nocedal and Wright,
/// "Numerical Optimization", section 17.4).
/// </summary>
internal sealed class AugmentedLagrangian(double[] limits)
{
    /// <summary>The search aims this share below a limit, so that it reaches the limit from within.</summary>
    public const double Margin = 1e-4;

    private readonly double[] _multipliers = new double[limits.Length];
    private double _penalty = 20, _lastViolation = double.PositiveInfinity;

    /// <summary>Returns the value, and adds its slope in each cost to <paramref name="slopes"/>.</summary>
    public double Add(ReadOnlySpan<double> costs, Span<double> slopes)
    {
        var value = 0.0;
        for (var cell = 0; cell < limits.Length; cell++)
        {
            if (_multipliers[cell] + (_penalty * Constraint(costs, cell)) is > 0 and var multiplier)
            {
                value += multiplier * multiplier / (2 * _penalty);
                slopes[cell] += multiplier / costs[cell];
            }
        }

        return value;
    }

    /// <summary>λ = max(0, λ + σ c). True while a limit is violated, or there is a duality gap.</summary>
    public bool Update(ReadOnlySpan<double> costs)
    {
        double violation = 0, gap = 0;
        for (var cell = 0; cell < limits.Length; cell++)
        {
            var constraint = Constraint(costs, cell);
            violation = Math.Max(violation, constraint);
            _multipliers[cell] = Math.Max(0, _multipliers[cell] + (_penalty * constraint));
            gap += _multipliers[cell] > 0 ? _multipliers[cell] * Math.Abs(constraint) : 0;
        }

        var isViolated = violation > Margin / 2;
        _penalty *= isViolated && violation > _lastViolation / 4 ? 3 : 1;
        _lastViolation = violation;
        return isViolated || gap > Merit.GapTolerance;
    }

    private double Constraint(ReadOnlySpan<double> costs, int cell) => Math.Log(costs[cell] / limits[cell]) + Margin;
}
