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
            var (signal, interference) = (cell.Signal(channel, user), cell.Interference(channel, user));
            _around[user] = (signal.Times(2 / signal.Power()), interference, signal.Power() / interference);
        }
    }

    /// <summary>The bound, or infinity where it allows no SINR, and its gradient in the channels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Value(Complex[] channel, Complex[] byChannel)
    {
        var (value, loads) = (0.0, cell.OtherLoads);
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
            var fall = share / rate * (around.Sinr / (1 + sinr));
            var byInterference = 2 * fall / around.Interference;
            for (int other = 0, link = user * loads.Length; other < loads.Length; other++, link++)
            {
                byChannel[link] = channel[link].Times(byInterference * loads[other]);
            }

            byChannel[(user * loads.Length) + cell.Cell] = around.Tangent.Times(isDecomposed ? -fall : -fall / root);
            value += share;
        }

        return value;
    }
}
