using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Goals;

/// <summary>
/// (1/p) ln Σ_k μ_k (cost_k / unit_k)^p, in place of the logarithm of the largest ratio. This is the exponential method
/// of multipliers (D. Bertsekas, "Constrained Optimization and Lagrange Multiplier Methods", section 5.1): with the
/// right multipliers μ it has the maximum's minimiser at a finite p.
/// </summary>
internal sealed class SmoothMaximum(double[] units)
{
    private const double MaxExponent = 64;

    private readonly double[] _multipliers = VectorMath.Filled(units.Length, 1), _shares = new double[units.Length];
    private double _exponent = 8;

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

    /// <summary>Takes each term's share of the sum as its multiplier. True while there is a duality gap.</summary>
    public bool Update(ReadOnlySpan<double> costs)
    {
        // The descent minimised the share-weighted mean of the log ratios, which no maximum can be below.
        Evaluate(costs);
        var (peak, gap) = (Peak(costs), 0.0);
        for (var cell = 0; cell < costs.Length; cell++)
        {
            gap += _shares[cell] > 0 ? _shares[cell] * Math.Log(peak * units[cell] / costs[cell]) : 0;

            // A floor lets a cell that was far from the peak come back into view.
            _multipliers[cell] = Math.Max(_shares[cell], 1e-3 / costs.Length);
        }

        _exponent = Math.Min(2 * _exponent, MaxExponent);
        return gap > Merit.GapTolerance;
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
        var (peak, sum) = (Peak(costs), 0.0);
        for (var cell = 0; cell < costs.Length; cell++)
        {
            sum += _shares[cell] = _multipliers[cell] * Math.Pow(costs[cell] / units[cell] / peak, _exponent);
        }

        for (var cell = 0; cell < costs.Length; cell++)
        {
            _shares[cell] /= sum;
        }

        return Math.Log(peak) + (Math.Log(sum) / _exponent);
    }
}
