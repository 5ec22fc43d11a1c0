namespace RisGrpc.Core.Goals;

/// <summary>
/// Σ_k max(0, λ_k + σ c_k)² / 2σ for the constraints c_k = ln(cost_k / limit_k) + margin ≤ 0 (Nocedal and Wright,
/// "Numerical Optimization", section 17.4).
/// </summary>
internal sealed class AugmentedLagrangian(double[] limits, Accuracy accuracy)
{
    // σ: at first, a violation of 10% costs as much as 10% of the objective.
    private const double FirstPenalty = 20;

    // σ grows by this factor in each round that does not cut the error to a quarter.
    private const double PenaltyGrowth = 3;
    private const double WantedProgress = 0.25;

    private readonly double[] _multipliers = new double[limits.Length];
    private double _penalty = FirstPenalty;
    private double _lastError = double.PositiveInfinity;

    /// <summary>Returns the value, and adds its slope in each cost to <paramref name="slopes"/>.</summary>
    public double Add(ReadOnlySpan<double> costs, Span<double> slopes)
    {
        var value = 0.0;
        for (var cell = 0; cell < limits.Length; cell++)
        {
            var multiplier = _multipliers[cell] + (_penalty * Constraint(costs, cell));
            if (multiplier > 0)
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
        var violation = 0.0;
        var gap = 0.0;
        for (var cell = 0; cell < limits.Length; cell++)
        {
            var constraint = Constraint(costs, cell);
            violation = Math.Max(violation, constraint);
            _multipliers[cell] = Math.Max(0, _multipliers[cell] + (_penalty * constraint));
            if (_multipliers[cell] > 0)
            {
                gap += _multipliers[cell] * Math.Abs(constraint);
            }
        }

        // In units of what is allowed.
        var error = Math.Max(violation / (accuracy.Margin / 2), gap / accuracy.Gap);
        if (error > 1 && error > WantedProgress * _lastError)
        {
            _penalty *= PenaltyGrowth;
        }

        _lastError = error;
        return error > 1;
    }

    private double Constraint(ReadOnlySpan<double> costs, int cell) =>
        Math.Log(costs[cell] / limits[cell]) + accuracy.Margin;
}
