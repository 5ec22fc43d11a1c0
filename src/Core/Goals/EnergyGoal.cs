using RisGrpc.Core.Coupling;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Goals;

/// <summary>
/// The least Σ load × power. If rate / SINR never rises, it is reached with each load at its cap (C. K. Ho, D. Yuan,
/// L. Lei and S. Sun, "Power and load coupling in cellular networks for energy optimization", 2015), so the powers are
/// a fixed point. Each cell has two costs: load × mean power, and the same on its strongest sample, which tx_power
/// limits. Only precoders make them differ.
/// </summary>
internal sealed class EnergyGoal : Goal
{
    private readonly PowerCoupling _powers;
    private readonly double[] _caps;

    // The loads that the powers are chosen for: the caps, unless those are out of reach.
    private readonly double[] _aims;
    private readonly double[] _costs;
    private readonly double[] _loads;

    // As shares of tx_power.
    private readonly double[] _power;

    // Under a table's steps, or where tx_power is too low, the true loads are not the caps.
    private readonly LoadCoupling? _trueLoads;

    private EnergyGoal(LinkRates links, double[] caps, bool isExact)
        : base(links)
    {
        var map = new LoadMap(links);
        _caps = caps;
        _aims = [.. caps];
        _powers = new PowerCoupling(map, _aims, isExact);
        _trueLoads = isExact ? new LoadCoupling(map, isExact) : null;
        _costs = new double[2 * caps.Length];
        _loads = new double[caps.Length];
        _power = new double[caps.Length];
        Limits = [.. caps.Zip(TxPower, (cap, watts) => watts > 0 ? cap * watts : double.PositiveInfinity)];
    }

    public static GoalSpec Spec { get; } = new((links, target, isExact) => new EnergyGoal(links, target.Caps, isExact))
    {
        FillsCaps = true,
        LacksBound = true,
    };

    public override ReadOnlySpan<double> Loads => _loads;

    public override ReadOnlySpan<double> Activity => _powers.Map.Activity;

    public override ReadOnlySpan<double> Costs => _costs;

    public override int Terms => _caps.Length;

    public override Score Score => HasTrueLoadsUnderCaps ? Score.Of(Value) : Score.Of(Value, LimitedCosts, Limits);

    public override double Value
    {
        get
        {
            var watts = 0.0;
            for (var cell = 0; cell < _loads.Length; cell++)
            {
                watts += _loads[cell] * _power[cell] * Links.MeanLevel[cell] * TxPower[cell];
            }

            return watts;
        }
    }

    /// <summary>
    /// A point that breaks the caps does not carry the demand, so its energy is nothing to compare with.
    /// </summary>
    public override double ComparableValue => Score.IsFeasible ? Value : double.PositiveInfinity;

    /// <summary>Under a rate table, the least powers need not give the least energy.</summary>
    public override bool IsCertain => Links.Curve.IsSublinear && _powers.IsCertain;

    private double[] TxPower => Links.Network.TxPower;

    private bool HasTrueLoadsUnderCaps => _trueLoads is not null && Score.Of(0, _loads, _caps).IsFeasible;

    public override bool Solve(double demandFactor)
    {
        _powers.Map.DemandFactor = demandFactor;
        var isFinite = ChoosePowers(_caps);
        if (_trueLoads is null || Links.Curve.IsSublinear || HasTrueLoadsUnderCaps)
        {
            return isFinite;
        }

        // Under a table, a cell may keep its cap only while another stays below its own. Full power shows such loads.
        Array.Fill(_power, 1);
        FindTrueLoads(_trueLoads);
        return ChoosePowers(HasTrueLoadsUnderCaps ? _loads : _caps);
    }

    public override void Adjoint(Span<double> byCost, Span<double> byRate)
    {
        var byPeak = byCost[_caps.Length..];
        byCost = byCost[.._caps.Length];
        for (var cell = 0; cell < _caps.Length; cell++)
        {
            Links.ByMeanLevel[cell] = byCost[cell] * LimitedCosts[cell];
            byCost[cell] = (byCost[cell] * Links.MeanLevel[cell]) + byPeak[cell];
            byCost[cell] *= (1 + Margin) * _caps[cell] * TxPower[cell];
        }

        _powers.Adjoint(byCost, byRate);
    }

    // A cell saves by sending less, not by being faster than its cap asks.
    public override double NextRate(int user, double speedUp) => Links.Nats[user] / _caps[Links.ServingCell[user]];

    // Rates at full power say nothing of the power that is needed.
    public override Score Bound(ReadOnlySpan<double> rates) => default;

    public override NetworkParameters OperatingPoint(NetworkParameters given) =>
        given with { TxPower = [.. _power.Zip(TxPower, (share, watts) => share * watts)] };

    /// <summary>Takes the least powers that give these loads, as far as tx_power allows.</summary>
    private bool ChoosePowers(double[] loads)
    {
        for (var cell = 0; cell < _caps.Length; cell++)
        {
            _aims[cell] = loads[cell] > 0 ? loads[cell] : _caps[cell];
        }

        var isFinite = _powers.Solve();
        for (var cell = 0; cell < _caps.Length; cell++)
        {
            var needed = _powers.Point[cell] * (1 + Margin);
            var peak = needed * _aims[cell] * TxPower[cell];
            _costs[cell] = peak * Links.MeanLevel[cell];
            _costs[_caps.Length + cell] = peak;
            _power[cell] = Math.Min(needed, 1);
            _loads[cell] = needed > 0 ? _aims[cell] * Math.Max(needed, 1) : 0;
        }

        if (_trueLoads is not null)
        {
            FindTrueLoads(_trueLoads);
        }

        return isFinite;
    }

    private void FindTrueLoads(LoadCoupling coupling)
    {
        coupling.Map.SetPower(_power);
        coupling.Solve();
        coupling.Point.CopyTo(_loads);
    }
}
