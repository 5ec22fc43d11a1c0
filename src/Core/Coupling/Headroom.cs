using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>The largest factor t on all demands that keeps each load at or under its cap c.</summary>
/// <param name="coupling">Its demand factor is changed.</param>
/// <param name="caps">c.</param>
/// <param name="isExact">Where there are several fixed points, the least one counts.</param>
internal sealed class Headroom(LoadCoupling coupling, double[] caps, bool isExact)
{
    // Newton's method needs about five steps, and squares the error of its last.
    private const int MaxNewtonSteps = 50;
    private const double LastStep = 1e-7;

    // A table's loads settle in a few plain steps. Where they do not, the full solver takes over.
    private const int MaxPlainSteps = 50;
    private const double BisectionPrecision = 1e-12;

    private readonly double[] _loads = new double[caps.Length];
    private readonly double[] _image = new double[caps.Length];
    private readonly double[] _residual = new double[caps.Length];
    private readonly double[] _byFactor = new double[caps.Length];
    private readonly MMatrix _jacobian = new(caps.Length, coupling.Map.Links.Cancel);

    /// <summary>The loads at that factor.</summary>
    public ReadOnlySpan<double> Loads => _loads;

    /// <summary>Whether the last solve has shown that no larger factor keeps the caps.</summary>
    public bool IsCertain { get; private set; }

    /// <summary>Finds t: infinity without demand, and 0 where a user has no rate.</summary>
    public double Solve()
    {
        var map = coupling.Map;
        IsCertain = true;
        map.DemandFactor = 1;
        caps.CopyTo(_loads, 0);
        if (!coupling.Evaluate(_loads, _image))
        {
            map.MarkUnreachable(_loads);
            return 0;
        }

        TakePlainStep();
        var keepsCaps = map.DemandFactor;
        if (!double.IsFinite(keepsCaps))
        {
            return double.PositiveInfinity;
        }

        var mayBeSeveral = isExact && !map.Links.Curve.IsSublinear;
        return !mayBeSeveral && TryNewton() ? map.DemandFactor : Bisect(keepsCaps);
    }

    private double Bisect(double unit)
    {
        Array.Clear(_loads);
        return unit * Bisection.LargestFactor(factor => KeepsCaps(unit * factor), BisectionPrecision);
    }

    private bool TryNewton()
    {
        for (var count = 0; count < MaxNewtonSteps; count++)
        {
            coupling.Evaluate(_loads, _image);
            coupling.Differentiate(_jacobian);
            var length = _jacobian.TryFactor() ? TakeNewtonStep() : double.PositiveInfinity;
            if (length <= LastStep)
            {
                return true;
            }

            if (!double.IsFinite(length))
            {
                TakePlainStep();
            }
        }

        return false;
    }

    /// <summary>ρ = t F(ρ), with the t that puts one cell at its cap.</summary>
    private void TakePlainStep()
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
    /// first cell reaches its cap. Returns the step's relative length, or infinity if it passed 0.
    /// </summary>
    private double TakeNewtonStep()
    {
        for (var cell = 0; cell < caps.Length; cell++)
        {
            _residual[cell] = _image[cell] - _loads[cell];
            _byFactor[cell] = _image[cell];
        }

        _jacobian.Solve(_residual);
        _jacobian.Solve(_byFactor);
        var change = double.PositiveInfinity;
        for (var cell = 0; cell < caps.Length; cell++)
        {
            change = Math.Min(change, (caps[cell] - _loads[cell] - _residual[cell]) / _byFactor[cell]);
        }

        var length = Math.Abs(change);
        var isPositive = change > -1;
        for (var cell = 0; cell < caps.Length; cell++)
        {
            var step = _residual[cell] + (change * _byFactor[cell]);
            _loads[cell] += step;
            length = step == 0 ? length : Math.Max(length, Math.Abs(step) / _loads[cell]);
            isPositive &= _loads[cell] >= 0;
        }

        if (!isPositive || !double.IsFinite(length))
        {
            return double.PositiveInfinity;
        }

        coupling.Map.DemandFactor *= 1 + change;
        return length;
    }

    /// <summary>
    /// The least loads rise with the factor, so the plain steps start from the last that kept the caps.
    /// </summary>
    private bool KeepsCaps(double factor)
    {
        coupling.Map.DemandFactor = factor;
        _loads.CopyTo(_image, 0);
        var verdict = Verdict.Undecided;
        for (var count = 0; count < MaxPlainSteps && verdict == Verdict.Undecided && IsUnderCaps(_image); count++)
        {
            verdict = coupling.TakePlainStep(_image);
        }

        if (verdict == Verdict.Undecided && IsUnderCaps(_image))
        {
            coupling.Solve();
            coupling.Point.CopyTo(_image);
            IsCertain &= coupling.IsCertain;
        }

        var keepsCaps = verdict != Verdict.Unbounded && IsUnderCaps(_image);
        if (keepsCaps)
        {
            _image.CopyTo(_loads, 0);
        }

        return keepsCaps;
    }

    private bool IsUnderCaps(double[] loads)
    {
        for (var cell = 0; cell < caps.Length; cell++)
        {
            if (loads[cell] > caps[cell])
            {
                return false;
            }
        }

        return true;
    }
}
