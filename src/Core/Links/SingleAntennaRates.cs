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
    // One vector of pairs takes too little time to be worth a check of its own.
    private const int VectorsPerCancelCheck = 4096;

    // For each pair: ‖h_own‖², and the rate's slopes in it and in the interference.
    private readonly double[] _signal;
    private readonly double[] _bySignal;
    private readonly double[] _byInterference;

    // [cell, pair]: the interference at full activity, and 0 from the pair's own cell.
    private readonly double[] _leak;

    public SingleAntennaRates(Network network, RateCurve curve, CancellationToken cancel)
        : base(network, curve, cancel)
    {
        _signal = new double[Pairs];
        _bySignal = new double[Pairs];
        _byInterference = new double[Pairs];
        _leak = new double[Cells * Pairs];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SetChannel(Complex[] channel)
    {
        var rows = Network.Dimensions.Rows;
        var cells = Cells;
        var samples = Samples;
        var pairs = Pairs;
        var leak = _leak;
        var amplitude = Network.RowAmplitude;
        var perAntenna = (double)cells / rows;
        for (var user = 0; user < Users; user++)
        {
            var own = ServingCell[user];
            var userAmplitude = Network.UserAmplitude[user];
            for (var sample = 0; sample < samples; sample++)
            {
                var pair = (user * samples) + sample;
                var gains = channel.AsSpan(((sample * Users) + user) * rows, rows);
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

                _signal[pair] = leak[(own * pairs) + pair] * Network.Dimensions.Antennas;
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
                var bySignal = weight * _bySignal[pair];
                var byLeak = weight * _byInterference[pair] * perAntenna;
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
        var signal = _signal.Vectors();
        var power = Power.Vectors();
        var leak = _leak.Vectors();
        var byActivity = ByActivity.Vectors();
        for (var index = 0; index < signal.Length; index++)
        {
            if (index % VectorsPerCancelCheck == 0)
            {
                Cancel.ThrowIfCancellationRequested();
            }

            var interference = Vector<double>.One;
            for (var cell = 0; cell < activity.Length; cell++)
            {
                var received = leak[(cell * signal.Length) + index];
                interference = Vector.MultiplyAddEstimate(new Vector<double>(activity[cell]), received, interference);
            }

            var inverse = Vector<double>.One / interference;
            var sinr = power[index] * signal[index] / interference;
            var (rate, slope) = curve.At(sinr);
            PairRates.Vectors()[index] = rate;
            ByLogPower.Vectors()[index] = slope * sinr;
            _bySignal.Vectors()[index] = slope * power[index] * inverse;
            var byInterference = -slope * sinr * inverse;
            _byInterference.Vectors()[index] = byInterference;
            for (var entry = index; entry < leak.Length; entry += signal.Length)
            {
                byActivity[entry] = byInterference * leak[entry];
            }
        }
    }
}
