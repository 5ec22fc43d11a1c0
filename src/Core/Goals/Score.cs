namespace RisGrpc.Core.Goals;

/// <summary>
/// Orders points, the lower the better: first by the largest relative violation of a limit, then by a positive cost.
/// </summary>
internal readonly record struct Score(double Violation, double Cost)
{
    // Above the logarithm of any cost.
    private const double RankOfViolations = 1000;

    public static Score Unreachable => new(double.PositiveInfinity, double.PositiveInfinity);

    public bool IsFeasible => Violation == 0;

    /// <summary>The same order as one number, in which a difference is a relative gain.</summary>
    public double Rank => IsFeasible ? Math.Log(Cost) : RankOfViolations + Math.Log(1 + Violation);

    /// <param name="cost">The objective, or the inverse of one that is maximised.</param>
    /// <param name="values">What is limited.</param>
    /// <param name="limits">One for each value, or none.</param>
    public static Score Of(double cost, ReadOnlySpan<double> values = default, ReadOnlySpan<double> limits = default)
    {
        var violation = 0.0;
        for (var index = 0; index < limits.Length; index++)
        {
            if (values[index] > limits[index])
            {
                violation = Math.Max(violation, (values[index] - limits[index]) / limits[index]);
            }
        }

        return double.IsFinite(cost) ? new Score(violation, cost) : Unreachable;
    }

    public bool IsBetterThan(Score other) =>
        Violation < other.Violation || (Violation == other.Violation && Cost < other.Cost);
}
