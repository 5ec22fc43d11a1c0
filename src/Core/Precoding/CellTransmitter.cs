using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Precoding;

/// <summary>
/// One cell on one sample: from its channels and precoders to the powers that the users receive, in units of their
/// noise, with the adjoint. Stream j has the precoder √gain_j v_j, as a share of tx_power.
/// </summary>
internal sealed class CellTransmitter
{
    // A stream that a search switches off stops at this ln of its share of the power, long before its rate underflows.
    private const double LeastLogShare = -100;

    private readonly Network _network;
    private readonly Dimensions _size;
    private readonly PrecoderLayout _layout;
    private readonly int[] _users;
    private readonly int[] _ownRows;

    // For each row: its stream, or -1 for a user of another cell.
    private readonly int[] _streamOf;
    private readonly Beams _beams;

    // For each row.
    private readonly double[] _prices;
    private readonly double[] _byLogPrice;

    // For each stream, padded to whole vectors.
    private readonly double[] _shares;
    private readonly double[] _gains;
    private readonly double[] _byLogGain;
    private readonly double[] _byNorm;
    private int _sample;

    /// <param name="network">It has spatial access.</param>
    /// <param name="cell">This cell.</param>
    /// <param name="users">The rows: the users of all cells that get a stream.</param>
    public CellTransmitter(Network network, int cell, int[] users)
    {
        Cell = cell;
        _network = network;
        _size = network.Dimensions;
        _layout = new PrecoderLayout(_size);
        _users = users;
        _ownRows = VectorMath.Indices(users.Length, row => network.ServingCell[users[row]] == cell);
        _streamOf = [.. Enumerable.Range(0, users.Length).Select(row => Array.IndexOf(_ownRows, row))];
        _beams = new Beams(users.Length, _size.Antennas, _ownRows);
        _prices = new double[users.Length];
        _byLogPrice = new double[users.Length];
        _shares = new double[_beams.Norms.Length];
        _gains = new double[_shares.Length];
        _byLogGain = new double[_shares.Length];
        _byNorm = new double[_shares.Length];
    }

    public int Cell { get; }

    /// <summary>The share of tx_power that the last <see cref="Aim"/> has put in use.</summary>
    public double Level { get; private set; }

    /// <summary>Takes one sample of the channels [sample, user, row].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int sample, Complex[] channel)
    {
        _sample = sample;
        var rows = _beams.Channel;
        for (var row = 0; row < rows.Rows; row++)
        {
            var scale = Amplitude(row);
            var link = FirstLink(row);
            for (var antenna = 0; antenna < rows.Columns; antenna++)
            {
                rows[row, antenna] = channel[link].Times(scale);
                link += _size.Cells;
            }
        }
    }

    /// <summary>Sends with the precoders that the variables of a <see cref="PrecoderLayout"/> fix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Aim(double[] variables)
    {
        var ownPrices = variables[_layout.OwnPrices(_sample, Cell)];
        var otherPrices = variables[_layout.OtherPrices(_sample, Cell)];
        for (var row = 0; row < _prices.Length; row++)
        {
            var common = _streamOf[row] >= 0 ? ownPrices : otherPrices;
            _prices[row] = Math.Exp(common + variables[_layout.Price(_sample, _users[row])]);
        }

        _beams.Aim(_prices);
        _beams.Send();
        SharePower(variables);
    }

    /// <summary>Sends with given precoders [sample, antenna, user], in √W.</summary>
    public void Hold(Complex[] precoders)
    {
        var amplitude = _network.RowAmplitude[Cell];
        for (var stream = 0; stream < _ownRows.Length; stream++)
        {
            _gains[stream] = 1;
            for (var antenna = 0; antenna < _size.Antennas; antenna++)
            {
                var precoder = precoders[PrecoderIndex(antenna, stream)];
                _beams.Directions[antenna, stream] = amplitude > 0 ? precoder.Times(1 / amplitude) : 0;
            }
        }

        _beams.Send();
    }

    /// <summary>Puts this cell's and sample's precoders in [sample, antenna, user], for a tx_power.</summary>
    public void WritePrecoders(double watts, Complex[] precoders)
    {
        for (var stream = 0; stream < _ownRows.Length; stream++)
        {
            var amplitude = Math.Sqrt(watts) * Math.Sqrt(_gains[stream]);
            for (var antenna = 0; antenna < _size.Antennas; antenna++)
            {
                precoders[PrecoderIndex(antenna, stream)] = _beams.Directions[antenna, stream].Times(amplitude);
            }
        }
    }

    /// <summary>The power of a row's own stream. 0 for a user of another cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Signal(int row)
    {
        var stream = _streamOf[row];
        return stream >= 0 ? _gains[stream] * _beams.Amplitudes[row, stream].Power() : 0;
    }

    /// <summary>The power of all other streams. A difference of two sums would lose a deep null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Leak(int row)
    {
        var sum = Vector<double>.Zero;
        for (var vector = 0; vector < _beams.Amplitudes.Vectors; vector++)
        {
            var received = _gains.Vectors()[vector] * _beams.Amplitudes.Load(row, vector).Power;
            sum += Vector.ConditionalSelect(IsOwnStream(row, vector), Vector<double>.Zero, received);
        }

        return Vector.Sum(sum);
    }

    /// <summary>The first step of an adjoint: takes each row's slopes in its signal and in its leak.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TakeSlopes(double[] bySignal, double[] byLeak)
    {
        for (var vector = 0; vector < _beams.Amplitudes.Vectors; vector++)
        {
            var byLogGain = Vector<double>.Zero;
            for (var row = 0; row < _users.Length; row++)
            {
                var byReceived = Vector.ConditionalSelect(
                    IsOwnStream(row, vector), new Vector<double>(bySignal[row]), new Vector<double>(byLeak[row]));
                var slopes = byReceived * _gains.Vectors()[vector];
                var amplitudes = _beams.Amplitudes.Load(row, vector);
                byLogGain += slopes * amplitudes.Power;
                _beams.ByAmplitude.Store(row, vector, 2 * slopes * amplitudes);
            }

            _byLogGain.Vectors()[vector] = byLogGain;
        }
    }

    public void AdjointOfHold(Complex[] byChannel)
    {
        _beams.AdjointOfSend();
        WriteSlopes(byChannel);
    }

    /// <summary>Adds to the slopes in the variables. Returns the slope in ln <see cref="Level"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double AdjointOfAim(Complex[] byChannel, double[] byVariable)
    {
        var byLogLevel = VectorMath.Sum(_byLogGain);
        for (var stream = 0; stream < _ownRows.Length; stream++)
        {
            var byPower = _byLogGain[stream] - (_shares[stream] * byLogLevel);
            byVariable[_layout.Power(_sample, _users[_ownRows[stream]])] += byPower;
            _byNorm[stream] = _gains[stream] > 0 ? -_byLogGain[stream] / _beams.Norms[stream] : 0;
        }

        _beams.AdjointOfAimAndSend(_prices, _byNorm, _byLogPrice);
        for (var row = 0; row < _users.Length; row++)
        {
            var common = _streamOf[row] >= 0 ? _layout.OwnPrices(_sample, Cell) : _layout.OtherPrices(_sample, Cell);
            byVariable[common] += _byLogPrice[row];
            byVariable[_layout.Price(_sample, _users[row])] += _byLogPrice[row];
        }

        WriteSlopes(byChannel);
        return byLogLevel;
    }

    /// <summary>gain_j = level × softmax(powers)_j / ‖v_j‖². A user without a channel gets nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SharePower(double[] variables)
    {
        // The gain of a shorter direction could overflow.
        const double LeastNorm = 1e-290;
        var largest = double.NegativeInfinity;
        for (var stream = 0; stream < _ownRows.Length; stream++)
        {
            _shares[stream] = variables[_layout.Power(_sample, _users[_ownRows[stream]])];
            largest = Math.Max(largest, _shares[stream]);
        }

        for (var stream = 0; stream < _ownRows.Length; stream++)
        {
            _shares[stream] = Math.Exp(Math.Max(_shares[stream] - largest, LeastLogShare));
        }

        var sum = VectorMath.Sum(_shares);
        var backoff = variables[_layout.Backoff(_sample, Cell)];
        Level = Math.Exp(Math.Max(-backoff * backoff, LeastLogShare));
        for (var stream = 0; stream < _ownRows.Length; stream++)
        {
            _shares[stream] /= sum;
            _gains[stream] = _beams.Norms[stream] < LeastNorm ? 0 : Level * _shares[stream] / _beams.Norms[stream];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteSlopes(Complex[] byChannel)
    {
        var rows = _beams.ByChannel;
        for (var row = 0; row < rows.Rows; row++)
        {
            var scale = Amplitude(row);
            var link = FirstLink(row);
            for (var antenna = 0; antenna < rows.Columns; antenna++)
            {
                byChannel[link] = rows[row, antenna].Times(scale);
                link += _size.Cells;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<long> IsOwnStream(int row, int vector) =>
        Vector.Equals(Vector<long>.Indices, new Vector<long>(_streamOf[row] - (vector * Vector<double>.Count)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Amplitude(int row) => _network.RowAmplitude[Cell] * _network.UserAmplitude[_users[row]];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FirstLink(int row) => (((_sample * _size.Users) + _users[row]) * _size.Rows) + Cell;

    private int PrecoderIndex(int antenna, int stream) =>
        (((_sample * _size.Antennas) + antenna) * _size.Users) + _users[_ownRows[stream]];
}
