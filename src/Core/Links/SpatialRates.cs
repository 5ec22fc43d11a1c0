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
    private readonly PrecoderLayout _layout;
    private readonly int[] _users;
    private readonly CellTransmitter[] _transmitters;

    // For each of _users, on one sample.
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
        Slopes = new PrecoderSlopes(network.Dimensions, precoding.Length);
        _layout = new PrecoderLayout(network.Dimensions);
        _users = users;
        _bySignal = new double[users.Length];
        _byLeak = new double[users.Length];
        var sendingCells = users.Select(user => network.ServingCell[user]).Distinct();
        _transmitters = [.. sendingCells.Select(cell => new CellTransmitter(network, cell, users))];
    }

    /// <summary>Precoders [sample, antenna, user] in √W, to send with whatever the channels are.</summary>
    public Complex[]? Held { get; set; }

    /// <summary>What the last <see cref="Adjoint"/> found for the precoders' variables.</summary>
    public PrecoderSlopes Slopes { get; }

    /// <summary>An estimate from above of what precoders add to the memory of a solve.</summary>
    public static long WorkspaceBytes(Dimensions size)
    {
        // A solve has up to five sets of links at once. A descent keeps some 25 copies of its variables.
        const long Copies = 5;
        const long PerVariable = 600;
        const long PerPrecoder = 64;
        long users = size.Users;
        long antennas = VectorMath.Padded(size.Antennas);
        var order = Math.Min(VectorMath.Padded(size.Users), antennas);
        var cells = Math.Min(size.Cells, users);
        var streams = users + (cells * VectorMath.Padded(1));
        var ofCells = cells * ((4 * (users + 8) * antennas) + (order * order) + (2 * users) + 200);
        var ofStreams = streams * ((5 * users) + (4 * antennas));
        return (Copies * 2 * sizeof(double) * (ofCells + ofStreams)) +
            (PerVariable * new PrecoderLayout(size).Length) +
            (PerPrecoder * size.Samples * size.Antennas * users);
    }

    /// <summary>The precoders [sample, antenna, user] for some channels, in √W for each cell's tx_power.</summary>
    public Complex[] Precoders(Complex[] channel, double[] txPower)
    {
        var precoders = new Complex[Samples * Network.Dimensions.Antennas * Users];
        for (var sample = 0; sample < Samples; sample++)
        {
            foreach (var transmitter in _transmitters)
            {
                Send(transmitter, sample, channel);
                transmitter.WritePrecoders(txPower[transmitter.Cell], precoders);
            }
        }

        return precoders;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SetChannel(Complex[] channel)
    {
        Array.Clear(MeanLevel);
        for (var sample = 0; sample < Samples; sample++)
        {
            foreach (var transmitter in _transmitters)
            {
                Send(transmitter, sample, channel);
                Receive(transmitter, sample);
                MeanLevel[transmitter.Cell] += transmitter.Level / Samples;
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

                FindSlopes(transmitter.Cell, sample, byRate, activity[transmitter.Cell]);
                transmitter.TakeSlopes(_bySignal, _byLeak);
                if (Held is null)
                {
                    AdjointOfAim(transmitter, sample, byChannel);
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
    private void Receive(CellTransmitter transmitter, int sample)
    {
        for (var row = 0; row < _users.Length; row++)
        {
            var pair = (_users[row] * Samples) + sample;
            if (ServingCell[_users[row]] == transmitter.Cell)
            {
                Signal[pair] = transmitter.Signal(row);
                OwnLeak[pair] = transmitter.Leak(row);
            }
            else
            {
                Leak[(transmitter.Cell * Pairs) + pair] = transmitter.Leak(row);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindSlopes(int cell, int sample, ReadOnlySpan<double> byRate, double activity)
    {
        for (var row = 0; row < _users.Length; row++)
        {
            var user = _users[row];
            var pair = (user * Samples) + sample;
            var isOwn = ServingCell[user] == cell;
            var weight = byRate[user] / Samples;
            _bySignal[row] = weight * BySignal[pair];
            _byLeak[row] = weight * ByInterference[pair] * (isOwn ? Power[pair] : activity);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AdjointOfAim(CellTransmitter transmitter, int sample, Complex[] byChannel)
    {
        var cell = transmitter.Cell;
        var byLogLevel = transmitter.AdjointOfAim(byChannel, Slopes.Gradient);
        byLogLevel += ByMeanLevel[cell] * transmitter.Level / Samples;
        var worth = 0.0;
        for (var row = 0; row < _users.Length; row++)
        {
            var user = _users[row];
            var pair = (user * Samples) + sample;
            var isOwn = ServingCell[user] == cell;
            var leak = isOwn ? OwnLeak[pair] : Leak[(cell * Pairs) + pair];
            var signalWorth = isOwn ? Math.Abs(_bySignal[row] * Signal[pair]) : 0;
            Slopes.AddUser(sample, cell, user, isOwn, signalWorth, leakCost: Math.Abs(_byLeak[row] * leak));
            worth += signalWorth;
        }

        Slopes.SetLevel(sample, cell, Precoding[_layout.Backoff(sample, cell)], byLogLevel, worth);
    }
}
