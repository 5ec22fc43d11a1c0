using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>The largest factor t on all demands that keeps each load at or under its cap c.</summary>
internal sealed class Headroom(LoadCoupling coupling, double[] caps)
{
    private readonly double[] _loads = new double[caps.Length], _image = new double[caps.Length];
    private readonly double[] _residual = new double[caps.Length], _rise = new double[caps.Length];
    private readonly MMatrix _jacobian = new(caps.Length, coupling.Map.Links.Cancel);

    /// <summary>The loads at that factor.</summary>
    public ReadOnlySpan<double> Loads => _loads;

    /// <summary>The largest factor that passes a test, to a relative precision; 0 if none does.</summary>
    public static double Bisect(Func<double, bool> passes, double precision)
    {
        // Squaring the bounds reaches any exponent in a few steps.
        double low = 0.5, high = 2;
        for (; !passes(low); (high, low) = (low, low * low))
        {
            if (low < 1e-150)
            {
                return 0;
            }
        }

        for (; high > 1 && passes(high); (low, high) = (high, high * high))
        {
            if (high > 1e150)
            {
                return double.PositiveInfinity;
            }
        }

        while (high > low * (1 + precision))
        {
            var middle = Math.Sqrt(low) * Math.Sqrt(high);
            (low, high) = passes(middle) ? (middle, high) : (low, middle);
        }

        return low;
    }

    /// <summary>
    /// Finds t: infinity without demand, and 0 where a user has no rate. It changes the map's factor.
    /// </summary>
    /// <param name="trustNewton">False where the least of several fixed points counts.</param>
    public double Solve(bool trustNewton)
    {
        const int MaxSteps = 50;
        var map = coupling.Map;
        map.DemandFactor = 1;
        caps.CopyTo(_loads, 0);
        if (!coupling.Evaluate(_loads, _image))
        {
            map.MarkUnreachable(_loads);
            return 0;
        }

        Normalise();
        for (var count = 0; count < MaxSteps && trustNewton && double.IsFinite(map.DemandFactor); count++)
        {
            coupling.Evaluate(_loads, _image);
            if (!coupling.TryFactor(_jacobian))
            {
                Normalise();
            }
            else if (TakeNewtonStep())
            {
                return map.DemandFactor;
            }
        }

        return double.IsFinite(map.DemandFactor) ? Bisect(KeepsCaps, precision: 1e-12) : double.PositiveInfinity;
    }

    /// <summary>The plain step ρ = t F(ρ), with the t that puts one cell at its cap.</summary>
    private void Normalise()
    {
        var peak = 0.0;
        for (var cell = 0; cell < caps.Length; cell++)
        {
            peak = Math.Max(peak, _image[cell] / caps[cell]);
        }

        coupling.Map.DemandFactor /= peak;
        for (var cell = 0; cell < caps.Length; cell++)
        {
            _loads[cell] = _image[cell] > 0 ? _image[cell] / peak : 0;
        }
    }

    /// <summary>
    /// To first order, the factor t (1 + δ) has the loads ρ + (I - t F′)⁻¹ (t F - ρ + δ t F). Takes the δ at which the
    /// first cell reaches its cap. True if that was the last step that is needed.
    /// </summary>
    private bool TakeNewtonStep()
    {
        for (var cell = 0; cell < caps.Length; cell++)
        {
            (_residual[cell], _rise[cell]) = (_image[cell] - _loads[cell], _image[cell]);
        }

        _jacobian.Solve(_residual);
        _jacobian.Solve(_rise);
        var change = double.PositiveInfinity;
        for (var cell = 0; cell < caps.Length; cell++)
        {
            change = Math.Min(change, (caps[cell] - _loads[cell] - _residual[cell]) / _rise[cell]);
        }

        var (isLast, isPositive) = (Math.Abs(change) <= 1e-7, change > -1);
        for (var cell = 0; cell < caps.Length; cell++)
        {
            var step = _residual[cell] + (change * _rise[cell]);
            _loads[cell] += step;
            isLast &= Math.Abs(step) <= 1e-7 * _loads[cell];
            isPositive &= _loads[cell] >= 0;
        }

        if (isPositive)
        {
            coupling.Map.DemandFactor *= 1 + change;
        }
        else
        {
            Normalise();
        }

        return isLast && isPositive;
    }

    private bool KeepsCaps(double factor)
    {
        coupling.Map.DemandFactor = factor;
        var keeps = coupling.Solve();
        for (var cell = 0; cell < caps.Length; cell++)
        {
            keeps &= coupling.Point[cell] <= caps[cell];
        }

        if (keeps)
        {
            coupling.Point.CopyTo(_loads);
        }

        return keeps;
    }
}
