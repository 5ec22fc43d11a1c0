using RisGrpc.Core.Coupling;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Goals;

/// <summary>
/// The largest factor t on all demands that keeps the caps. At the best t, the best coefficients minimise the largest
/// ratio of a load to its cap. So the search lowers that ratio at a held t, and moves t between descents.
/// </summary>
internal sealed class MinRateGoal : Goal
{
    private readonly LoadCoupling _coupling;
    private readonly Headroom _headroom;
    private readonly double[] _caps;
    private readonly double[] _leastLoads;
    private readonly bool _isExact;
    private double? _factor;
    private double _heldFactor;

    private MinRateGoal(LinkRates links, double[] caps, bool isExact)
        : base(links)
    {
        _coupling = new LoadCoupling(new LoadMap(links), isExact);
        _headroom = new Headroom(_coupling, caps, isExact);
        _caps = caps;
        _leastLoads = new double[caps.Length];
        _isExact = isExact;
        Units = caps;
    }

    public static GoalSpec Spec { get; } = new((links, target, isExact) => new MinRateGoal(links, target.Caps, isExact))
    {
        IsMaximised = true,
        FillsCaps = true,
    };

    public override ReadOnlySpan<double> Loads
    {
        get
        {
            Factor();
            return _headroom.Loads;
        }
    }

    public override ReadOnlySpan<double> Activity => _coupling.Map.Activity;

    public override ReadOnlySpan<double> Costs => _coupling.Point;

    public override Score Score => Score.Of(1 / Factor());

    public override double Value => Factor();

    public override bool IsCertain => _headroom.IsCertain;

    /// <summary>
    /// Most points of a search are judged by their costs alone, so t is found only when it is asked for.
    /// </summary>
    public override bool Solve(double demandFactor)
    {
        _factor = null;
        var hasCosts = _heldFactor > 0 && Hold(_heldFactor);
        return hasCosts || Factor() > 0;
    }

    public override void Adjoint(Span<double> byCost, Span<double> byRate) => _coupling.Adjoint(byCost, byRate);

    public override double Recentre()
    {
        var change = Math.Abs(Math.Log(Factor() / _heldFactor));
        Hold(Factor());
        return change;
    }

    public override double NextRate(int user, double speedUp) => Factor() * base.NextRate(user, speedUp);

    public override Score Bound(ReadOnlySpan<double> rates)
    {
        _coupling.Map.DemandFactor = 1;
        _coupling.Map.Add(rates, _leastLoads);
        var peak = 0.0;
        for (var cell = 0; cell < _caps.Length; cell++)
        {
            peak = Math.Max(peak, _leastLoads[cell] / _caps[cell]);
        }

        return Score.Of(peak);
    }

    public override NetworkParameters OperatingPoint(NetworkParameters given) => Factor() is > 0 and < double.MaxValue
        ? given with { Demand = Array.ConvertAll(Links.Network.Demand, demand => demand * Factor() * (1 - Margin)) }
        : given;

    private double Factor()
    {
        if (_factor is null)
        {
            _factor = _headroom.Solve();
            if (!_isExact)
            {
                // The headroom has used the same links, and the adjoint needs them at the held factor.
                Hold(_heldFactor > 0 ? _heldFactor : _factor.Value);
            }
        }

        return _factor.Value;
    }

    private bool Hold(double factor)
    {
        _heldFactor = factor;
        _coupling.Map.DemandFactor = factor;
        return _coupling.Solve();
    }
}
