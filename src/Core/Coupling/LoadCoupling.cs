using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>The load coupling ρ = F(ρ).</summary>
internal sealed class LoadCoupling(LoadMap map, bool isExact) : FixedPoint(map, isExact)
{
    // A relative rise this small is rounding.
    private const double LeastIncrease = 1e-14;

    private readonly double[] _need = new double[map.Cells];

    protected override bool IsCoupled => Map.Cells > 1 && !Map.Links.Network.FullInterference;

    protected override double Floor => 0;

    public override bool Evaluate(ReadOnlySpan<double> point, Span<double> image) => Map.Evaluate(point, image);

    /// <summary>The plain step ρ ← F(ρ), from loads under the least fixed point. They stay under it.</summary>
    public Verdict TakePlainStep(Span<double> loads)
    {
        if (!Evaluate(loads, _need))
        {
            return Verdict.Unbounded;
        }

        var hasIncreased = false;
        for (var cell = 0; cell < loads.Length; cell++)
        {
            hasIncreased |= _need[cell] > loads[cell] * (1 + LeastIncrease);
            loads[cell] = _need[cell];
        }

        return hasIncreased ? Verdict.Undecided : Verdict.Solved;
    }

    protected override void AddJacobian(MMatrix jacobian)
    {
        Map.AddJacobian(jacobian);
        jacobian.ScaleColumns(Map.Power);
    }

    protected override Verdict IterateFromBelow(Span<double> point, double far)
    {
        var verdict = Verdict.Undecided;
        for (var count = 0; count < MaxPlainSteps && verdict == Verdict.Undecided; count++)
        {
            verdict = TakePlainStep(point);
            if (VectorMath.LargestMagnitude<double>(point) > far)
            {
                return Verdict.Unbounded;
            }
        }

        return verdict;
    }
}
