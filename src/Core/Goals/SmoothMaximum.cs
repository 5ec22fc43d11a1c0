using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Goals;

/// <summary>
/// (1/p) ln Σ_k μ_k (cost_k / unit_k)^p, in place of the logarithm of the largest ratio. This is the exponential method
/// of multipliers (D. Bertsekas, "Constrained Optimization and Lagrange Multiplier Methods", section 5.1): with the
/// right multipliers μ it has the maximum's minimiser at a finite p.
/// </summary>
internal sealed class SmoothMaximum(double[] units)
{
    // p doubles in each round. At first it is low enough that every busy cell has a say.
    private const double FirstExponent = 8;

    private readonly double[] _multipliers = VectorMath.Filled(units.Length, 1);
    private readonly double[] _shares = new double[units.Length];
    private double _exponent = FirstExponent;

    /// <summary>The value, and in <paramref name="slopes"/> its slope in each cost.</summary>
    public double Value(ReadOnlySpan<double> costs, Span<double> slopes)
    {
        var value = Evaluate(costs);
        for (var cell = 0; cell < costs.Length; cell++)
        {
            slopes[cell] = _shares[cell] > 0 ? _shares[cell] / costs[cell] : 0;
        }

        return value;
    }

    /// <summary>Takes each term's share of the sum as its multiplier. True while the duality gap is larger.</summary>
    public bool Update(ReadOnlySpan<double> costs, double wantedGap)
    {
        // A floor lets a cell that was far from the peak come back into view. It is too low to hold the gap open.
        var floor = 3 * wantedGap / costs.Length;

        // The descent minimised the share-weighted mean of the log ratios, which no maximum can be below.
        Evaluate(costs);
        var peak = Peak(costs);
        var gap = 0.0;
        for (var cell = 0; cell < costs.Length; cell++)
        {
            if (_shares[cell] > 0)
            {
                gap += _shares[cell] * Math.Log(peak * units[cell] / costs[cell]);
            }

            _multipliers[cell] = Math.Max(_shares[cell], floor);
        }

        _exponent *= 2;
        return gap > wantedGap;
    }

    private double Peak(ReadOnlySpan<double> costs)
    {
        var peak = 0.0;
        for (var cell = 0; cell < costs.Length; cell++)
        {
            peak = Math.Max(peak, costs[cell] / units[cell]);
        }

        return peak;
    }

    private double Evaluate(ReadOnlySpan<double> costs)
    {
        var peak = Peak(costs);
        var sum = 0.0;
        for (var cell = 0; cell < costs.Length; cell++)
        {
            _shares[cell] = _multipliers[cell] * Math.Pow(costs[cell] / units[cell] / peak, _exponent);
            sum += _shares[cell];
        }

        for (var cell = 0; cell < costs.Length; cell++)
        {
            _shares[cell] /= sum;
        }

        return Math.Log(peak) + (Math.Log(sum) / _exponent);
    }
}
