using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>The load coupling ρ = F(ρ).</summary>
internal sealed class LoadCoupling(LoadMap map, bool isExact) : FixedPoint(map, isExact)
{
    protected override bool IsCoupled => Map.Cells > 1 && !Map.Links.Network.FullInterference;

    public override bool Evaluate(ReadOnlySpan<double> point, Span<double> image) => Map.Evaluate(point, image);

    protected override void Differentiate(MMatrix jacobian)
    {
        Map.AddJacobian(jacobian);
        jacobian.ScaleColumns(Map.Power);
    }
}
