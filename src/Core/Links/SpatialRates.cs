using System.Runtime.CompilerServices;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Precoding;

namespace RisGrpc.Core.Links;

/// <summary>
/// Spatial access: a cell sends to all its users at once, each with a precoder. The precoders follow from the channels
/// and from <see cref="LinkRates.Precoding"/>, unless some are held.
/// </summary>
internal sealed class SpatialRates : SinrRates
{
    // Where more power would do as much harm as good, it counts as worth this share of the good.
    private const double LeastNetWorth = 1e-6;

    private readonly PrecoderLayout _layout;
    private readonly CellTransmitter[] _transmitters;
    private readonly StreamPowers _powers;

    // [sample, listener, stream], with 0 for a listener's own stream: a difference of two sums would lose a deep null.
    private readonly double[] _leakGains;

    // [sample, listener].
    private readonly double[] _ownGains;

    // For each listener, on one sample.
    private readonly double[] _bySignal;
    private readonly double[] _byLeak;

    /// <param name="network">It has spatial access.</param>
    /// <param name="curve">The rate curve.</param>
    /// <param name="users">Those that get a stream.</param>
    /// <param name="precoding">The variables of a <see cref="PrecoderLayout"/>. Several links may share them.</param>
    /// <param name="cancel">Ends a computation.</param>
    public SpatialRates(Network network, RateCurve curve, int[] users, double[] precoding, CancellationToken cancel)
        : base(network, curve, cancel)
    {
        Precoding = precoding;
        Streams = new Streams(network, users);
        Slopes = new PrecoderSlopes(network.Dimensions);
        _layout = new PrecoderLayout(network.Dimensions);
        _transmitters = Array.ConvertAll(Streams.Cells, own => new CellTransmitter(network, Streams, own, cancel));
        _powers = new StreamPowers(network.Dimensions, Streams);
        _leakGains = new double[Samples * users.Length * users.Length];
        _ownGains = new double[Samples * users.Length];
        _bySignal = new double[users.Length];
        _byLeak = new double[users.Length];
    }

    public Streams Streams { get; }

    /// <summary>Precoders [sample, antenna, user] in √W, to send with whatever the channels are.</summary>
    public Complex[]? Held { get; set; }

    /// <summary>What the last <see cref="Adjoint"/> found for the precoders' variables.</summary>
    public PrecoderSlopes Slopes { get; }

    /// <summary>An estimate from above of what precoders add to the memory of a solve.</summary>
    public static long WorkspaceBytes(Dimensions size)
    {
        // A solve has up to four sets of links at once. A descent keeps some 25 copies of its variables.
        const long Copies = 4;
        const long PerVariable = 600;
        const long PerPrecoder = 64;
        long users = size.Users;
        long antennas = VectorMath.Padded(size.Antennas);
        var order = Math.Min(VectorMath.Padded(size.Users), antennas);
        var cells = Math.Min(size.Cells, users);
        var streams = users + (cells * VectorMath.Padded(1));
        var ofCells = cells * ((4 * (users + 8) * antennas) + (order * order) + (2 * users) + 200);
        var ofStreams = streams * ((5 * users) + (4 * antennas));
        var gains = (size.Samples + 1) * users * (users + 2);
        return (Copies * sizeof(double) * ((2 * (ofCells + ofStreams)) + gains)) +
            (PerVariable * new PrecoderLayout(size).Length) +
            (PerPrecoder * size.Samples * size.Antennas * users);
    }

    /// <summary>The precoders [sample, antenna, user] for the last channels, in √W for each cell's tx_power.</summary>
    public Complex[] Precoders(Complex[] channel, double[] txPower)
    {
        var precoders = new Complex[Samples * Network.Dimensions.Antennas * Users];
        for (var sample = 0; sample < Samples; sample++)
        {
            foreach (var transmitter in _transmitters)
            {
                Send(transmitter, sample, channel);
                transmitter.WritePrecoders(txPower[transmitter.Own.Cell], _powers.On(sample), precoders);
            }
        }

        return precoders;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SetChannel(Complex[] channel)
    {
        var count = Streams.Count;
        for (var sample = 0; sample < Samples; sample++)
        {
            var gains = _leakGains.AsSpan(sample * count * count, count * count);
            foreach (var transmitter in _transmitters)
            {
                Send(transmitter, sample, channel);
                transmitter.WriteGains(gains);
            }

            for (var stream = 0; stream < count; stream++)
            {
                _ownGains[(sample * count) + stream] = gains[stream * (count + 1)];
                gains[stream * (count + 1)] = 0;
            }
        }

        SharePower();
    }

    /// <summary>Takes a change in the variables of the powers, which leaves the beams as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SharePower()
    {
        if (Held is null)
        {
            _powers.Set(Precoding);
        }
        else
        {
            _powers.SetToOne();
        }

        Array.Clear(MeanLevel);
        for (var sample = 0; sample < Samples; sample++)
        {
            foreach (var own in Streams.Cells)
            {
                Receive(sample, own);
                MeanLevel[own.Cell] += _powers.Level(sample, own.Cell) / Samples;
            }
        }
    }

    /// <summary>At the last <see cref="LinkRates.Compute"/>: how one listener's rate depends on the powers.</summary>
    /// <param name="listener">The number of its stream.</param>
    /// <param name="activity">Of each cell.</param>
    /// <param name="byBalance">For each stream, the slope in its <see cref="PrecoderLayout.Balance"/>.</param>
    /// <param name="byCell">For each cell, the slope in ln of a factor on all its streams.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindPowerSlopes(
        int listener, ReadOnlySpan<double> activity, Span<double> byBalance, Span<double> byCell)
    {
        byBalance.Clear();
        byCell.Clear();
        for (var sample = 0; sample < Samples; sample++)
        {
            var pair = PairOf(listener, sample);
            var powers = _powers.On(sample);
            var gains = LeakGains(sample, listener);
            var bySignal = BySignal[pair] * Signal[pair] / Samples;
            byBalance[listener] += bySignal;
            foreach (var own in Streams.Cells)
            {
                var isOwn = own.Contains(listener);
                var byLeak = ByInterference[pair] * (isOwn ? Power[pair] : activity[own.Cell]) / Samples;
                var byAll = (byLeak * LeakOf(own, listener, pair)) + (isOwn ? bySignal : 0);

                // What one stream gains, all streams of the cell give up.
                var byShare = byAll / _powers.Level(sample, own.Cell);
                for (var stream = own.First; stream < own.End; stream++)
                {
                    byBalance[stream] += powers[stream] * ((byLeak * gains[stream]) - byShare);
                }

                byCell[own.Cell] += byAll;
            }
        }
    }

    /// <summary>The channels must be those of the last <see cref="SetChannel"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Adjoint(
        ReadOnlySpan<double> byRate, ReadOnlySpan<double> activity, Complex[] channel, Complex[] byChannel)
    {
        Array.Clear(byChannel);
        Slopes.Clear();
        for (var sample = 0; sample < Samples; sample++)
        {
            foreach (var transmitter in _transmitters)
            {
                // A transmitter holds one sample at a time, which keeps the memory small.
                if (Samples > 1)
                {
                    Send(transmitter, sample, channel);
                }

                FindSlopes(transmitter.Own, sample, byRate, activity[transmitter.Own.Cell]);
                transmitter.TakeSlopes(_powers.On(sample), _bySignal, _byLeak);
                if (Held is null)
                {
                    transmitter.AdjointOfAim(byChannel, Slopes.Gradient);
                    AdjointOfPowers(transmitter, sample, activity[transmitter.Own.Cell]);
                }
                else
                {
                    transmitter.AdjointOfHold(byChannel);
                }
            }
        }
    }

    private void Send(CellTransmitter transmitter, int sample, Complex[] channel)
    {
        Cancel.ThrowIfCancellationRequested();
        transmitter.Read(sample, channel);
        if (Held is null)
        {
            transmitter.Aim(Precoding);
        }
        else
        {
            transmitter.Hold(Held);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Receive(int sample, CellStreams own)
    {
        var powers = _powers.On(sample);
        for (var listener = 0; listener < powers.Length; listener++)
        {
            var pair = PairOf(listener, sample);
            var gains = LeakGains(sample, listener);
            var leak = 0.0;
            for (var stream = own.First; stream < own.End; stream++)
            {
                leak += powers[stream] * gains[stream];
            }

            LeakOf(own, listener, pair) = leak;
        }

        for (var stream = own.First; stream < own.End; stream++)
        {
            Signal[PairOf(stream, sample)] = powers[stream] * _ownGains[(sample * powers.Length) + stream];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindSlopes(CellStreams own, int sample, ReadOnlySpan<double> byRate, double activity)
    {
        for (var listener = 0; listener < Streams.Count; listener++)
        {
            var pair = PairOf(listener, sample);
            var weight = byRate[Streams.Users[listener]] / Samples;
            _bySignal[listener] = weight * BySignal[pair];
            _byLeak[listener] = weight * ByInterference[pair] * (own.Contains(listener) ? Power[pair] : activity);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AdjointOfPowers(CellTransmitter transmitter, int sample, double activity)
    {
        var own = transmitter.Own;
        var byLogLevel = _powers.Adjoint(sample, own, transmitter.ByLogPower, Slopes.Gradient);
        var worth = 0.0;
        for (var listener = 0; listener < Streams.Count; listener++)
        {
            var pair = PairOf(listener, sample);
            var isOwn = own.Contains(listener);
            var signalWorth = isOwn ? Math.Abs(_bySignal[listener] * Signal[pair]) : 0;
            var leakCost = Math.Abs(_byLeak[listener] * LeakOf(own, listener, pair));
            Slopes.AddUser(sample, own.Cell, Streams.Users[listener], isOwn, signalWorth, leakCost);
            worth += signalWorth;
        }

        var level = _powers.Level(sample, own.Cell);
        FindDualPrices(own, sample, activity, powerWorth: Math.Max(-byLogLevel, LeastNetWorth * worth) / level);
        byLogLevel += ByMeanLevel[own.Cell] * level / Samples;
        Slopes.SetLevel(sample, own.Cell, Precoding[_layout.Backoff(sample, own.Cell)], byLogLevel, worth);
    }

    private void FindDualPrices(CellStreams own, int sample, double activity, double powerWorth)
    {
        var power = Power[PairOf(own.First, sample)];
        Slopes.DualPrices[_layout.OwnPrices(sample, own.Cell)] = power / powerWorth;
        Slopes.DualPrices[_layout.OtherPrices(sample, own.Cell)] = activity / powerWorth;
        for (var stream = own.First; stream < own.End; stream++)
        {
            Slopes.DualPrices[_layout.Price(sample, Streams.Users[stream])] = _byLeak[stream] / power;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PairOf(int listener, int sample) => (Streams.Users[listener] * Samples) + sample;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> LeakGains(int sample, int listener) =>
        _leakGains.AsSpan(((sample * Streams.Count) + listener) * Streams.Count, Streams.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref double LeakOf(CellStreams cell, int listener, int pair) =>
        ref cell.Contains(listener) ? ref OwnLeak[pair] : ref Leak[(cell.Cell * Pairs) + pair];
}
