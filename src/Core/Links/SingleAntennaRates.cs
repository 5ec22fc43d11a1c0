using System.Runtime.CompilerServices;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Links;

/// <summary>
/// A cell serves one user at a time, with the beam that matches its channel: the signal is ‖h_own‖². Another cell's
/// beam is isotropic on average, so it leaks ‖h_k‖² / antennas.
/// </summary>
internal sealed class SingleAntennaRates(Network network, RateCurve curve, CancellationToken cancel)
    : SinrRates(network, curve, cancel)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SetChannel(Complex[] channel)
    {
        var rows = Network.Dimensions.Rows;
        var cells = Cells;
        var samples = Samples;
        var users = Users;
        var pairs = Pairs;
        var leak = Leak;
        var signal = Signal;
        var amplitude = Network.RowAmplitude;
        double antennas = Network.Dimensions.Antennas;
        var perAntenna = 1 / antennas;
        for (var user = 0; user < users; user++)
        {
            var own = ServingCell[user];
            var userAmplitude = Network.UserAmplitude[user];
            for (var sample = 0; sample < samples; sample++)
            {
                var pair = (user * samples) + sample;
                var gains = channel.AsSpan(((sample * users) + user) * rows, rows);
                for (var cell = 0; cell < cells; cell++)
                {
                    var scale = amplitude[cell] * userAmplitude;
                    var power = 0.0;
                    for (var row = cell; row < gains.Length; row += cells)
                    {
                        power += gains[row].Times(scale).Power();
                    }

                    leak[(cell * pairs) + pair] = power * perAntenna;
                }

                signal[pair] = leak[(own * pairs) + pair] * antennas;
                leak[(own * pairs) + pair] = 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Adjoint(
        ReadOnlySpan<double> byRate, ReadOnlySpan<double> activity, Complex[] channel, Complex[] byChannel)
    {
        var rows = Network.Dimensions.Rows;
        var cells = Cells;
        var samples = Samples;
        var amplitude = Network.RowAmplitude;
        var perAntenna = (double)cells / rows;
        for (var user = 0; user < Users; user++)
        {
            var own = ServingCell[user];
            var userAmplitude = Network.UserAmplitude[user];
            var weight = 2 * byRate[user] / samples;
            for (var sample = 0; sample < samples; sample++)
            {
                var pair = (user * samples) + sample;
                var first = ((sample * Users) + user) * rows;
                var bySignal = weight * BySignal[pair];
                var byLeak = weight * ByInterference[pair] * perAntenna;
                for (var cell = 0; cell < cells; cell++)
                {
                    var scale = amplitude[cell] * userAmplitude;
                    var slope = (cell == own ? bySignal : byLeak * activity[cell]) * scale;
                    for (var link = first + cell; link < first + rows; link += cells)
                    {
                        byChannel[link] = channel[link].Times(scale).Times(slope);
                    }
                }
            }
        }
    }
}
