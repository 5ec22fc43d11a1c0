using System.Runtime.CompilerServices;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Links;

/// <summary>
/// Users with one antenna, and so one SINR: power signal / (1 + power own leak + Σ_k x_k leak_k), in units of the
/// noise. A link model says how the channels give the signals and the leaks.
/// </summary>
internal abstract class SinrRates : LinkRates
{
    // One vector of pairs takes too little time to be worth a check of its own.
    private const int VectorsPerCancelCheck = 4096;

    private readonly double[] _sinr;

    protected SinrRates(Network network, RateCurve curve, CancellationToken cancel)
        : base(network, curve, cancel)
    {
        _sinr = new double[Pairs];
        Signal = new double[Pairs];
        OwnLeak = new double[Pairs];
        Leak = new double[Cells * Pairs];
        BySignal = new double[Pairs];
        ByInterference = new double[Pairs];
    }

    protected double[] Signal { get; }

    /// <summary>For each pair: the interference of its own cell's other streams.</summary>
    protected double[] OwnLeak { get; }

    /// <summary>[cell, pair]: the interference at full activity, and 0 from the pair's own cell.</summary>
    protected double[] Leak { get; }

    /// <summary>For each pair, the rate's slope in <see cref="Signal"/>.</summary>
    protected double[] BySignal { get; }

    /// <summary>For each pair, the rate's slope in the SINR's denominator.</summary>
    protected double[] ByInterference { get; }

    /// <summary>A user's rate on some curve, if its last SINRs were larger by a factor.</summary>
    public double RateAt(int user, double factor, RateCurve curve)
    {
        Cancel.ThrowIfCancellationRequested();
        var sum = 0.0;
        foreach (var sinr in _sinr.AsSpan(user * Samples, Samples))
        {
            sum += curve.At(new Vector<double>(factor * sinr)).Rate[0];
        }

        return sum / Samples;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ComputePairs(ReadOnlySpan<double> activity, RateCurve curve)
    {
        var signal = Signal.Vectors();
        var leak = Leak.Vectors();
        var byActivity = ByActivity.Vectors();
        var water = Water;
        if (water is not null)
        {
            FillWater(water, activity);
        }

        for (var index = 0; index < signal.Length; index++)
        {
            if (index % VectorsPerCancelCheck == 0)
            {
                Cancel.ThrowIfCancellationRequested();
            }

            var power = Power.Vectors()[index] * (water is null ? Vector<double>.One : water[0, index]);
            var external = ExternalInterference(activity, index);
            var interference = external + (power * OwnLeak.Vectors()[index]);
            var inverse = Vector<double>.One / interference;
            var sinr = power * signal[index] / interference;
            var (rate, slope) = curve.At(sinr);
            _sinr.Vectors()[index] = sinr;
            PairRates.Vectors()[index] = rate;
            ByLogPower.Vectors()[index] = slope * sinr * (external * inverse);
            BySignal.Vectors()[index] = slope * power * inverse;
            var byInterference = -slope * sinr * inverse;
            ByInterference.Vectors()[index] = byInterference;
            for (var entry = index; entry < leak.Length; entry += signal.Length)
            {
                byActivity[entry] = byInterference * leak[entry];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillWater(WaterFilling water, ReadOnlySpan<double> activity)
    {
        for (var index = 0; index < Signal.Vectors().Length; index++)
        {
            water[0, index] = Power.Vectors()[index] * Signal.Vectors()[index] / ExternalInterference(activity, index);
        }

        water.Fill();
    }

    /// <summary>The noise and the other cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> ExternalInterference(ReadOnlySpan<double> activity, int index)
    {
        var leak = Leak.Vectors();
        var vectors = Signal.Vectors().Length;
        var sum = Vector<double>.One;
        for (var cell = 0; cell < activity.Length; cell++)
        {
            sum = Vector.MultiplyAddEstimate(new Vector<double>(activity[cell]), leak[(cell * vectors) + index], sum);
        }

        return sum;
    }
}
