namespace RisGrpc.Core;

/// <summary>
/// A smooth function of the loads whose minima approach the goal's as it is tightened: the logarithm of the total, or
/// of a weighted power mean in place of the maximum, plus an augmented Lagrangian term for each cap.
/// </summary>
internal sealed class Merit
{
    /// <summary>The search aims this share below a cap, so that it reaches the cap from within.</summary>
    public const double CapMargin = 1e-4;

    private const int MaxRounds = 14;
    private const double MaxExponent = 64;
    private const double GapTolerance = 3e-4;

    // For the maximum: what each load is measured against, and each cell's multiplier. Empty for the total.
    private readonly double[] _units, _emphasis;
    private readonly double[] _caps, _capMultipliers, _shares;
    private double _exponent = 8, _penalty = 20, _lastViolation = double.PositiveInfinity;
    private int _rounds;

    private Merit(double[] units, double[] caps)
    {
        (_units, _caps) = (units, caps);
        _emphasis = [.. Enumerable.Repeat(1.0, units.Length)];
        (_shares, _capMultipliers) = (new double[units.Length], new double[caps.Length]);
    }

    public static Merit Total() => new([], []);

    public static Merit Of(Goal goal, int cells) =>
        new(goal.Objective == Objective.Max ? [.. Enumerable.Repeat(1.0, cells)] : [], goal.Caps);

    /// <summary>The largest ratio of a load to its cap.</summary>
    public static Merit Evenness(Goal goal) => new(goal.Caps, []);

    /// <summary>The value, and in <paramref name="slopes"/> its slope in each load.</summary>
    public double Value(ReadOnlySpan<double> loads, Span<double> slopes)
    {
        double value;
        if (_units.Length == 0)
        {
            var total = VectorMath.Sum(loads);
            slopes.Fill(1 / total);
            value = Math.Log(total);
        }
        else
        {
            value = PowerMean(loads);
            for (var cell = 0; cell < loads.Length; cell++)
            {
                slopes[cell] = _shares[cell] > 0 ? _shares[cell] / loads[cell] : 0;
            }
        }

        for (var cell = 0; cell < _caps.Length; cell++)
        {
            if (_capMultipliers[cell] + (_penalty * Violation(loads, cell)) is > 0 and var force)
            {
                value += force * force / (2 * _penalty);
                slopes[cell] += force / loads[cell];
            }
        }

        return value;
    }

    /// <summary>
    /// Moves the multipliers after a descent that ended at these loads. False if no more is to be gained.
    /// </summary>
    public bool Tighten(ReadOnlySpan<double> loads) =>
        (TightenMaximum(loads) | TightenCaps(loads)) && ++_rounds < MaxRounds;

    private double Violation(ReadOnlySpan<double> loads, int cell) => Math.Log(loads[cell] / _caps[cell]) + CapMargin;

    private double Peak(ReadOnlySpan<double> loads)
    {
        var peak = 0.0;
        for (var cell = 0; cell < loads.Length; cell++)
        {
            peak = Math.Max(peak, loads[cell] / _units[cell]);
        }

        return peak;
    }

    /// <summary>Also leaves each cell's share of the mean.</summary>
    private double PowerMean(ReadOnlySpan<double> loads)
    {
        var (peak, sum) = (Peak(loads), 0.0);
        for (var cell = 0; cell < loads.Length; cell++)
        {
            sum += _shares[cell] = _emphasis[cell] * Math.Pow(loads[cell] / _units[cell] / peak, _exponent);
        }

        for (var cell = 0; cell < loads.Length; cell++)
        {
            _shares[cell] /= sum;
        }

        return Math.Log(peak) + (Math.Log(sum) / _exponent);
    }

    private bool TightenMaximum(ReadOnlySpan<double> loads)
    {
        if (_units.Length == 0)
        {
            return false;
        }

        // The descent minimised the share-weighted mean of the log loads, which no maximum can be below.
        PowerMean(loads);
        var (peak, gap) = (Peak(loads), 0.0);
        for (var cell = 0; cell < loads.Length; cell++)
        {
            gap += _shares[cell] > 0 ? _shares[cell] * Math.Log(peak * _units[cell] / loads[cell]) : 0;

            // A floor lets a cell that was far from the peak come back into view.
            _emphasis[cell] = Math.Max(_shares[cell], 1e-3 / loads.Length);
        }

        _exponent = Math.Min(2 * _exponent, MaxExponent);
        return gap > GapTolerance;
    }

    private bool TightenCaps(ReadOnlySpan<double> loads)
    {
        double worst = 0, gap = 0;
        for (var cell = 0; cell < _caps.Length; cell++)
        {
            var violation = Violation(loads, cell);
            worst = Math.Max(worst, violation);
            _capMultipliers[cell] = Math.Max(0, _capMultipliers[cell] + (_penalty * violation));
            gap += _capMultipliers[cell] > 0 ? _capMultipliers[cell] * Math.Abs(violation) : 0;
        }

        var isPassed = worst > CapMargin / 2;
        _penalty *= isPassed && worst > _lastViolation / 4 ? 3 : 1;
        _lastViolation = worst;
        return isPassed || gap > GapTolerance;
    }
}
