using System.Runtime.CompilerServices;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Links;

/// <summary>
/// Users with one antenna: SINR = power ‖h_own‖² / (1 + Σ_k x_k ‖h_k‖² / antennas), in units of the noise. Another
/// cell's beam is isotropic on average, so it leaks the mean over its antennas.
/// </summary>
internal sealed class SingleAntennaRates : LinkRates
{
    // For each pair: ‖h_own‖², and the rate's slopes in it and in the interference.
    private readonly double[] _signal, _bySignal, _byInterference;

    // [cell, pair]: the interference at full activity, and 0 from the pair's own cell.
    private readonly double[] _leak;

    public SingleAntennaRates(Network network, RateCurve curve, CancellationToken cancel)
        : base(network, curve, cancel)
    {
        (_signal, _bySignal, _byInterference) = (new double[Pairs], new double[Pairs], new double[Pairs]);
        _leak = new double[Cells * Pairs];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SetChannel(Complex[] channel)
    {
        var (rows, cells, samples, pairs) = (Network.Dimensions.Rows, Cells, Samples, Pairs);
        var (leak, amplitude, perAntenna) = (_leak, Network.RowAmplitude, (double)cells / rows);
        for (var user = 0; user < Users; user++)
        {
            var (own, userAmplitude) = (ServingCell[user], Network.UserAmplitude[user]);
            for (int sample = 0, pair = user * samples; sample < samples; sample++, pair++)
            {
                var gains = channel.AsSpan(((sample * Users) + user) * rows, rows);
                for (var cell = 0; cell < cells; cell++)
                {
                    var (power, scale) = (0.0, amplitude[cell] * userAmplitude);
                    for (var row = cell; row < gains.Length; row += cells)
                    {
                        power += gains[row].Times(scale).Power();
                    }

                    leak[(cell * pairs) + pair] = power * perAntenna;
                }

                _signal[pair] = leak[(own * pairs) + pair] * Network.Dimensions.Antennas;
                leak[(own * pairs) + pair] = 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Adjoint(
        ReadOnlySpan<double> byRate, ReadOnlySpan<double> activity, Complex[] channel, Complex[] byChannel)
    {
        var (rows, cells, samples, amplitude) = (Network.Dimensions.Rows, Cells, Samples, Network.RowAmplitude);
        var perAntenna = (double)cells / rows;
        for (var user = 0; user < Users; user++)
        {
            var (own, userAmplitude) = (ServingCell[user], Network.UserAmplitude[user]);
            var weight = 2 * byRate[user] / samples;
            for (int sample = 0, pair = user * samples; sample < samples; sample++, pair++)
            {
                var first = ((sample * Users) + user) * rows;
                var (bySignal, byLeak) = (weight * _bySignal[pair], weight * _byInterference[pair] * perAntenna);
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ComputePairs(ReadOnlySpan<double> activity, RateCurve curve)
    {
        Span<Vector<double>> signal = _signal.Vectors(), power = Power.Vectors(), leak = _leak.Vectors();
        var byActivity = ByActivity.Vectors();
        for (var index = 0; index < signal.Length; index++)
        {
            var interference = Vector<double>.One;
            for (int cell = 0, entry = index; cell < activity.Length; cell++, entry += signal.Length)
            {
                interference = Vector.MultiplyAddEstimate(new(activity[cell]), leak[entry], interference);
            }

            var inverse = Vector<double>.One / interference;
            var sinr = power[index] * signal[index] / interference;
            (PairRates.Vectors()[index], var slope) = curve.At(sinr);
            ByLogPower.Vectors()[index] = slope * sinr;
            _bySignal.Vectors()[index] = slope * power[index] * inverse;
            var byInterference = _byInterference.Vectors()[index] = -slope * sinr * inverse;
            for (var entry = index; entry < leak.Length; entry += signal.Length)
            {
                byActivity[entry] = byInterference * leak[entry];
            }
        }
    }
}
