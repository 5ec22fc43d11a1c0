using RisGrpc.Core.Coupling;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Goals;

/// <summary>
/// The least Σ load × power. It is reached with each load at its cap (C. K. Ho, D. Yuan, L. Lei and S. Sun, "Power and
/// load coupling in cellular networks for energy optimization", 2015), so the powers are a fixed point. A cell's cost
/// is its mean power, and tx_power is a limit on that.
/// </summary>
internal sealed class EnergyGoal : Goal
{
    private readonly PowerCoupling _powers;
    private readonly double[] _caps, _fullCosts, _costs, _loads, _power;

    // Under a table's steps, or where tx_power is too low, the true loads are not the caps.
    private readonly LoadCoupling? _trueLoads;

    public EnergyGoal(LinkRates links, bool isExact, double[] caps)
        : base(links)
    {
        (_powers, _caps) = (new(new(links), caps, isExact), caps);
        _trueLoads = isExact ? new(_powers.Map, isExact) : null;
        _fullCosts = [.. caps.Zip(links.Network.TxPower, (cap, watts) => cap * watts)];
        Limits = Array.ConvertAll(_fullCosts, cost => cost > 0 ? cost : double.PositiveInfinity);
        (_costs, _loads, _power) = (new double[caps.Length], new double[caps.Length], new double[caps.Length]);
    }

    public override ReadOnlySpan<double> Loads => _loads;

    public override ReadOnlySpan<double> Activity => _powers.Map.Activity;

    public override ReadOnlySpan<double> Costs => _costs;

    public override Score Score => Score.Of(Value, _costs, Limits);

    public override double Value
    {
        get
        {
            var watts = 0.0;
            for (var cell = 0; cell < _loads.Length; cell++)
            {
                watts += _loads[cell] * _power[cell] * Links.Network.TxPower[cell];
            }

            return watts;
        }
    }

    /// <summary>
    /// A point that breaks the caps does not carry the demand, so its energy is nothing to compare with.
    /// </summary>
    public override double ComparableValue => Score.Violation > 0 ? double.PositiveInfinity : Value;

    public override bool Solve(double demandFactor)
    {
        _powers.Map.DemandFactor = demandFactor;
        var isFinite = _powers.Solve();
        for (var cell = 0; cell < _caps.Length; cell++)
        {
            var needed = _powers.Point[cell] * (1 + Margin);
            (_costs[cell], _power[cell]) = (needed * _fullCosts[cell], Math.Min(needed, 1));
            _loads[cell] = _caps[cell] * Math.Max(needed, Math.Sign(needed));
        }

        if (_trueLoads is not null)
        {
            _powers.Map.SetPower(_power);
            _trueLoads.Solve();
            _trueLoads.Point.CopyTo(_loads);
        }

        return isFinite;
    }

    public override void Adjoint(Span<double> byCost, Span<double> byRate)
    {
        for (var cell = 0; cell < _caps.Length; cell++)
        {
            byCost[cell] *= (1 + Margin) * _fullCosts[cell];
        }

        _powers.Adjoint(byCost);
        for (var cell = 0; cell < _caps.Length; cell++)
        {
            byCost[cell] *= _powers.Point[cell] / _caps[cell];
        }

        _powers.Map.Adjoint(byCost, byRate);
    }

    // Rates at full power say nothing of the power that is needed.
    public override Score Bound(ReadOnlySpan<double> rates) => default;

    public override NetworkParameters OperatingPoint(NetworkParameters given) =>
        given with { TxPower = [.. _power.Zip(Links.Network.TxPower, (share, watts) => share * watts)] };
}
