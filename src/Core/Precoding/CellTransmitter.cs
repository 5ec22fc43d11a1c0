using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Precoding;

/// <summary>
/// One cell on one sample: from its channels to the gain of each of its streams at each user, with the adjoint. A gain
/// is the power that is received, over the noise, if the stream has all of tx_power. The users that listen are
/// numbered as their streams are.
/// </summary>
internal sealed class CellTransmitter
{
    // The inverse of a smaller ‖v‖² could overflow. A user without a channel has 0, and gets nothing.
    private const double LeastNorm = 1e-290;

    private readonly Network _network;
    private readonly Dimensions _size;
    private readonly PrecoderLayout _layout;
    private readonly int[] _users;
    private readonly CellStreams _own;
    private readonly Beams _beams;

    // For each user that listens.
    private readonly double[] _prices;
    private readonly double[] _byLogPrice;

    // For each of the cell's streams, padded to whole vectors: 1 / ‖v‖², and that times the power.
    private readonly double[] _inverseNorms;
    private readonly double[] _scales;
    private readonly double[] _byLogPower;
    private readonly double[] _byNorm;
    private int _sample;

    public CellTransmitter(Network network, Streams streams, CellStreams own, CancellationToken cancel)
    {
        _network = network;
        _size = network.Dimensions;
        _layout = new PrecoderLayout(_size);
        _users = streams.Users;
        _own = own;
        _beams = new Beams(streams.Count, _size.Antennas, own, cancel);
        _prices = new double[streams.Count];
        _byLogPrice = new double[streams.Count];
        _inverseNorms = new double[_beams.Norms.Length];
        _scales = new double[_inverseNorms.Length];
        _byLogPower = new double[_inverseNorms.Length];
        _byNorm = new double[_inverseNorms.Length];
    }

    public CellStreams Own => _own;

    /// <summary>For each of the cell's streams, what <see cref="TakeSlopes"/> found.</summary>
    public ReadOnlySpan<double> ByLogPower => _byLogPower.AsSpan(0, _own.Count);

    /// <summary>Takes one sample of the channels [sample, user, row].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int sample, Complex[] channel)
    {
        _sample = sample;
        var rows = _beams.Channel;
        for (var listener = 0; listener < rows.Rows; listener++)
        {
            var scale = Amplitude(listener);
            var link = FirstLink(listener);
            for (var antenna = 0; antenna < rows.Columns; antenna++)
            {
                rows[listener, antenna] = channel[link].Times(scale);
                link += _size.Cells;
            }
        }
    }

    /// <summary>Sends in the directions that the prices of a <see cref="PrecoderLayout"/> fix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Aim(double[] variables)
    {
        for (var listener = 0; listener < _prices.Length; listener++)
        {
            var price = variables[_layout.Price(_sample, _users[listener])];
            _prices[listener] = Math.Exp(variables[CommonPrice(listener)] + price);
        }

        _beams.Aim(_prices);
        _beams.Send();
        for (var index = 0; index < _own.Count; index++)
        {
            _inverseNorms[index] = _beams.Norms[index] < LeastNorm ? 0 : 1 / _beams.Norms[index];
        }
    }

    /// <summary>
    /// Sends with given precoders [sample, antenna, user], in √W. The gains then include their powers.
    /// </summary>
    public void Hold(Complex[] precoders)
    {
        var amplitude = _network.RowAmplitude[_own.Cell];
        for (var index = 0; index < _own.Count; index++)
        {
            _inverseNorms[index] = 1;
            for (var antenna = 0; antenna < _size.Antennas; antenna++)
            {
                var precoder = precoders[PrecoderIndex(antenna, index)];
                _beams.Directions[antenna, index] = amplitude > 0 ? precoder.Times(1 / amplitude) : 0;
            }
        }

        _beams.Send();
    }

    /// <summary>Fills this cell's columns of the gains [listener, stream].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteGains(Span<double> gains)
    {
        var amplitudes = _beams.Amplitudes;
        for (var listener = 0; listener < amplitudes.Rows; listener++)
        {
            var row = gains.Slice((listener * _users.Length) + _own.First, _own.Count);
            for (var index = 0; index < row.Length; index++)
            {
                row[index] = _inverseNorms[index] * amplitudes[listener, index].Power();
            }
        }
    }

    /// <summary>Puts this cell's and sample's precoders in [sample, antenna, user].</summary>
    /// <param name="watts">The cell's tx_power.</param>
    /// <param name="powers">Each stream's share of that.</param>
    /// <param name="precoders">In √W.</param>
    public void WritePrecoders(double watts, ReadOnlySpan<double> powers, Complex[] precoders)
    {
        for (var index = 0; index < _own.Count; index++)
        {
            var amplitude = Math.Sqrt(watts) * Math.Sqrt(powers[_own.First + index] * _inverseNorms[index]);
            for (var antenna = 0; antenna < _size.Antennas; antenna++)
            {
                precoders[PrecoderIndex(antenna, index)] = _beams.Directions[antenna, index].Times(amplitude);
            }
        }
    }

    /// <summary>The first step of an adjoint.</summary>
    /// <param name="powers">Of each stream.</param>
    /// <param name="bySignal">Each listener's slope in the power that it receives of its own stream.</param>
    /// <param name="byLeak">The same for any other stream of this cell.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TakeSlopes(ReadOnlySpan<double> powers, double[] bySignal, double[] byLeak)
    {
        for (var index = 0; index < _own.Count; index++)
        {
            _scales[index] = powers[_own.First + index] * _inverseNorms[index];
        }

        for (var vector = 0; vector < _beams.Amplitudes.Vectors; vector++)
        {
            var streams = Vector<long>.Indices + new Vector<long>(_own.First + (vector * Vector<double>.Count));
            var byLogPower = Vector<double>.Zero;
            for (var listener = 0; listener < _users.Length; listener++)
            {
                var byReceived = Vector.ConditionalSelect(
                    Vector.Equals(streams, new Vector<long>(listener)),
                    new Vector<double>(bySignal[listener]),
                    new Vector<double>(byLeak[listener]));
                var slopes = byReceived * _scales.Vectors()[vector];
                var amplitudes = _beams.Amplitudes.Load(listener, vector);
                byLogPower += slopes * amplitudes.Power;
                _beams.ByAmplitude.Store(listener, vector, 2 * slopes * amplitudes);
            }

            _byLogPower.Vectors()[vector] = byLogPower;
        }
    }

    public void AdjointOfHold(Complex[] byChannel)
    {
        _beams.AdjointOfSend();
        WriteSlopes(byChannel);
    }

    /// <summary>Adds to the slopes in the prices' variables.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AdjointOfAim(Complex[] byChannel, double[] byVariable)
    {
        for (var index = 0; index < _own.Count; index++)
        {
            _byNorm[index] = -_byLogPower[index] * _inverseNorms[index];
        }

        _beams.AdjointOfAimAndSend(_prices, _byNorm, _byLogPrice);
        for (var listener = 0; listener < _users.Length; listener++)
        {
            byVariable[CommonPrice(listener)] += _byLogPrice[listener];
            byVariable[_layout.Price(_sample, _users[listener])] += _byLogPrice[listener];
        }

        WriteSlopes(byChannel);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteSlopes(Complex[] byChannel)
    {
        var rows = _beams.ByChannel;
        for (var listener = 0; listener < rows.Rows; listener++)
        {
            var scale = Amplitude(listener);
            var link = FirstLink(listener);
            for (var antenna = 0; antenna < rows.Columns; antenna++)
            {
                byChannel[link] = rows[listener, antenna].Times(scale);
                link += _size.Cells;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CommonPrice(int listener) =>
        _own.Contains(listener) ? _layout.OwnPrices(_sample, _own.Cell) : _layout.OtherPrices(_sample, _own.Cell);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Amplitude(int listener) =>
        _network.RowAmplitude[_own.Cell] * _network.UserAmplitude[_users[listener]];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FirstLink(int listener) => (((_sample * _size.Users) + _users[listener]) * _size.Rows) + _own.Cell;

    private int PrecoderIndex(int antenna, int index) =>
        (((_sample * _size.Antennas) + antenna) * _size.Users) + _users[_own.First + index];
}
