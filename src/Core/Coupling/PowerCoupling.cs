using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>
/// The least powers p, as shares of tx_power, that hold each cell's load at its cap c: p_i = p_i F_i(c, p) / c_i.
/// </summary>
internal sealed class PowerCoupling(LoadMap map, double[] caps, bool isExact) : FixedPoint(map, isExact)
{
    // In ln p: the first stride crosses the range in a few steps, and the last is a little above rounding.
    private const double FirstStride = 64;
    private const double LastStride = 1e-13;

    private readonly double[] _need = new double[caps.Length];
    private readonly double[] _activity = new double[caps.Length];
    private readonly double[] _trial = new double[caps.Length];
    private readonly double[] _strides = new double[caps.Length];

    protected override bool IsCoupled => true;

    protected override double[] HeldLoads => caps;

    /// <summary>No signal is more than 1e120 times the noise, so this power gives next to no rate.</summary>
    protected override double Floor => 1e-150;

    public override bool Evaluate(ReadOnlySpan<double> point, Span<double> image)
    {
        Map.SetPower(point);
        Map.Evaluate(caps, _need);
        for (var cell = 0; cell < caps.Length; cell++)
        {
            image[cell] = point[cell] * _need[cell] / caps[cell];
        }

        return double.IsFinite(VectorMath.Sum(image));
    }

    protected override void AddJacobian(MMatrix jacobian)
    {
        var links = Map.Links;
        Map.AddJacobian(jacobian);
        if (!links.Network.FullInterference)
        {
            jacobian.ScaleColumns(caps);
        }

        for (var cell = 0; cell < caps.Length; cell++)
        {
            foreach (ref var entry in jacobian.Row(cell))
            {
                entry *= Map.Power[cell] / caps[cell];
            }

            jacobian.Row(cell)[cell] = _need[cell] / caps[cell];
        }

        for (var user = 0; user < links.ServingCell.Length; user++)
        {
            var cell = links.ServingCell[user];
            jacobian.Row(cell)[cell] += Map.RateSlope(user) * links.PowerSlope(user) / caps[cell];
        }
    }

    /// <summary>
    /// p F(p) falls where a rate table steps up, so plain iteration may pass the least powers. Instead, each cell tries
    /// a higher power against the others' present ones. A power that is still too low is under the least one.
    /// </summary>
    protected override Verdict IterateFromBelow(Span<double> point, double far)
    {
        Array.Fill(_strides, FirstStride);
        for (var count = 0; count < MaxPlainSteps; count++)
        {
            FindNeedsOfTrials(point);
            var isSettled = true;
            for (var cell = 0; cell < caps.Length; cell++)
            {
                var isTooLow = _need[cell] > caps[cell];
                isSettled &= !isTooLow && _strides[cell] <= LastStride;
                point[cell] = isTooLow ? _trial[cell] : point[cell];
                _strides[cell] = Math.Clamp(_strides[cell] * (isTooLow ? 1.5 : 0.5), LastStride, FirstStride);
            }

            if (isSettled)
            {
                TakeTrials(point);
                return Verdict.Solved;
            }

            if (VectorMath.LargestMagnitude<double>(point) > far)
            {
                return Verdict.Unbounded;
            }
        }

        return Verdict.Undecided;
    }

    private void FindNeedsOfTrials(ReadOnlySpan<double> point)
    {
        for (var cell = 0; cell < caps.Length; cell++)
        {
            _activity[cell] = Map.Links.Network.FullInterference ? point[cell] : point[cell] * caps[cell];
            _trial[cell] = point[cell] * Math.Exp(_strides[cell]);
        }

        Map.SetPower(_trial);
        Map.Links.Compute(_activity);
        Map.Add(Map.Links.Rates, _need);
    }

    /// <summary>A cell without demand sends nothing.</summary>
    private void TakeTrials(Span<double> point)
    {
        for (var cell = 0; cell < caps.Length; cell++)
        {
            point[cell] = _need[cell] > 0 ? _trial[cell] : 0;
        }
    }
}
