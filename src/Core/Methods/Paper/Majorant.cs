using System.Runtime.CompilerServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Paper;

/// <summary>
/// The convex bound on a cell's load that P2.3 builds around a point, with its auxiliary variables eliminated. In
/// units of their values at that point, the linearised signal power S and the interference beta allow the SINR
/// gamma = 2 sqrt(S) - beta. P3.1 has no product to bound, and allows gamma = S.
/// </summary>
internal sealed class Majorant(CellProblem cell, bool isDecomposed)
{
    private readonly (Complex Tangent, double Interference, double Sinr)[] _around =
        new (Complex, double, double)[cell.Nats.Length];

    public void BuildAround(Complex[] channel)
    {
        for (var user = 0; user < _around.Length; user++)
        {
            var signal = cell.Signal(channel, user);
            var interference = cell.Interference(channel, user);
            _around[user] = (signal.Times(2 / signal.Power()), interference, signal.Power() / interference);
        }
    }

    /// <summary>The bound, or infinity where it allows no SINR, and its gradient in the channels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Value(Complex[] channel, Complex[] byChannel)
    {
        var value = 0.0;
        var loads = cell.OtherLoads;
        for (var user = 0; user < _around.Length; user++)
        {
            var around = _around[user];
            var signal = around.Tangent.Dot(cell.Signal(channel, user)) - 1;
            var root = Math.Sqrt(signal);
            var interference = cell.Interference(channel, user) / around.Interference;
            var sinr = around.Sinr * (isDecomposed ? signal : (2 * root) - interference);
            if (!(sinr > 0))
            {
                return double.PositiveInfinity;
            }

            var rate = VectorMath.Log1P(sinr);
            var share = cell.Nats[user] / rate;
            var byGamma = -(share / rate * (around.Sinr / (1 + sinr)));
            var byInterference = -2 * byGamma / around.Interference;
            var first = user * loads.Length;
            for (var other = 0; other < loads.Length; other++)
            {
                byChannel[first + other] = channel[first + other].Times(byInterference * loads[other]);
            }

            var bySignal = isDecomposed ? byGamma : byGamma / root;
            byChannel[first + cell.Cell] = around.Tangent.Times(bySignal);
            value += share;
        }

        return value;
    }
}
