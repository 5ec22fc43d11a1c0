namespace RisGrpc.Core;

/// <summary>
/// How good some loads are: first by the largest share by which a cap is passed, then by the objective.
/// </summary>
internal readonly record struct Score(double Excess, double Value)
{
    public static Score Unreachable => new(double.PositiveInfinity, double.PositiveInfinity);

    public bool IsBetterThan(Score other) => Excess < other.Excess || (Excess == other.Excess && Value < other.Value);
}

/// <summary>What the caller asked for. There is a cap for each cell, or none at all.</summary>
internal sealed record Goal(Objective Objective, double[] Caps)
{
    public Score Score(ReadOnlySpan<double> loads)
    {
        double total = 0, largest = 0, excess = 0;
        for (var cell = 0; cell < loads.Length; cell++)
        {
            total += loads[cell];
            largest = Math.Max(largest, loads[cell]);
            if (Caps.Length > 0 && loads[cell] > Caps[cell])
            {
                excess = Math.Max(excess, (loads[cell] - Caps[cell]) / Caps[cell]);
            }
        }

        return double.IsFinite(total)
            ? new(excess, Objective == Objective.Max ? largest : total)
            : Core.Score.Unreachable;
    }
}

/// <summary>The best values of the controls so far. While none has finite loads, the latest.</summary>
internal sealed class Incumbent(Goal goal, Complex[] start)
{
    public Complex[] Values { get; } = [.. start];

    public Score Score { get; private set; } = Score.Unreachable;

    public bool Offer(Complex[] values, ReadOnlySpan<double> loads)
    {
        var score = goal.Score(loads);
        var isBetter = score.IsBetterThan(Score);
        if (isBetter || Score == Score.Unreachable)
        {
            Score = score;
            values.CopyTo(Values, 0);
        }

        return isBetter;
    }
}
