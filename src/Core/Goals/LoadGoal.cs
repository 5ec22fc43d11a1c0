using RisGrpc.Core.Coupling;
using RisGrpc.Core.Links;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Goals;

/// <summary>The least total load, or the least load of the busiest cell, for the given demands.</summary>
internal sealed class LoadGoal : Goal
{
    private readonly bool _isMax;
    private readonly double[] _leastLoads;

    public LoadGoal(LinkRates links, double[] caps, bool isExact, bool isMax = false)
        : base(links)
    {
        Coupling = new LoadCoupling(new LoadMap(links), isExact);
        _isMax = isMax;
        _leastLoads = new double[Coupling.Map.Cells];
        Units = isMax ? VectorMath.Filled(Coupling.Map.Cells, 1) : [];
        Limits = [.. caps];
    }

    public static GoalSpec Total { get; } = new((links, target, isExact) => new LoadGoal(links, target.Caps, isExact));

    public static GoalSpec Max { get; } =
        new((links, target, isExact) => new LoadGoal(links, target.Caps, isExact, isMax: true));

    public LoadCoupling Coupling { get; }

    public override ReadOnlySpan<double> Loads => Coupling.Point;

    public override ReadOnlySpan<double> Activity => Coupling.Map.Activity;

    public override ReadOnlySpan<double> Costs => Loads;

    public override Score Score => Score.Of(Value, Loads, Limits);

    public override double Value => ValueOf(Loads);

    public override bool IsCertain => Coupling.IsCertain;

    public override bool NullsWidenAtLowDemand =>
        Loads.Length > 1 && Links.Network is { FullInterference: false, IsSpatial: false };

    public override bool Solve(double demandFactor)
    {
        Coupling.Map.DemandFactor = demandFactor;
        return Coupling.Solve();
    }

    public override void Adjoint(Span<double> byCost, Span<double> byRate) => Coupling.Adjoint(byCost, byRate);

    public override Score Bound(ReadOnlySpan<double> rates)
    {
        Coupling.Map.Add(rates, _leastLoads);
        return Score.Of(ValueOf(_leastLoads), _leastLoads, Limits);
    }

    private double ValueOf(ReadOnlySpan<double> loads) =>
        _isMax ? VectorMath.LargestMagnitude(loads) : VectorMath.Sum(loads);
}
