using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>
/// The least powers p, as shares of tx_power, that hold each cell's load at its cap c: p_i = p_i F_i(c, p) / c_i.
/// </summary>
internal sealed class PowerCoupling(LoadMap map, double[] caps, bool isExact) : FixedPoint(map, isExact)
{
    private readonly double[] _need = new double[caps.Length], _low = new double[caps.Length];
    private readonly double[] _activity = new double[caps.Length], _middle = new double[caps.Length];

    protected override bool IsCoupled => true;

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

    protected override void Differentiate(MMatrix jacobian)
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
            jacobian.Row(cell)[cell] += Map.ShareSlope(user) * links.PowerSlope(user) / caps[cell];
        }
    }

    /// <summary>
    /// p F(p) falls where a rate table steps up. So each cell bisects for its least power against the others' present
    /// ones.
    /// </summary>
    protected override bool EvaluateMonotone(ReadOnlySpan<double> point, Span<double> image)
    {
        const int Halvings = 62;
        const double Least = 1e-100, Most = 1e100;
        for (var cell = 0; cell < caps.Length; cell++)
        {
            _activity[cell] = Map.Links.Network.FullInterference ? point[cell] : point[cell] * caps[cell];
        }

        Array.Fill(_low, Least);
        image.Fill(Most);
        for (var count = 0; count < Halvings; count++)
        {
            for (var cell = 0; cell < caps.Length; cell++)
            {
                _middle[cell] = Math.Sqrt(_low[cell] * image[cell]);
            }

            Map.SetPower(_middle);
            Map.Links.Compute(_activity);
            Map.Add(Map.Links.Rates, _need);
            for (var cell = 0; cell < caps.Length; cell++)
            {
                (_need[cell] <= caps[cell] ? ref image[cell] : ref _low[cell]) = _need[cell] > 0 ? _middle[cell] : 0;
            }
        }

        return !image.Contains(Most);
    }
}
