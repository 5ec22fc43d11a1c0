using System.Runtime.CompilerServices;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Bound;

/// <summary>
/// What the triangle inequality says of each channel over an enclosure: it lies within Σ |path|·radius of its value at
/// the centres. Channels are in units of the noise, and a cell's activity is the factor on its interference.
/// </summary>
internal sealed class LinkRanges
{
    private readonly Network _network;
    private readonly Dimensions _size;
    private readonly Complex[] _centre;

    // Powers summed over the antennas, as [user, sample, cell].
    private readonly double[] _least;
    private readonly double[] _most;
    private readonly double[] _extent;

    public LinkRanges(Network network, Enclosure enclosure, Cores cores)
    {
        _network = network;
        _size = network.Dimensions;

        // Each term of a sum adds a relative error of at most 2^-53, and 2^-48 is 32 times that. The 100 covers the
        // operations outside the sums.
        Rounding = Math.ScaleB(100.0 + (2 * _size.Elements) + _size.Links, -48);
        _centre = new Complex[_size.Links];
        using (var product = ChannelProduct.Create(network.Channels, single: false, cores))
        {
            product.Forward(enclosure.Centres, _centre);
        }

        var count = _size.Users * _size.Samples * _size.Cells;
        _least = new double[count];
        _most = new double[count];
        _extent = new double[count];
        for (var sample = 0; sample < _size.Samples; sample++)
        {
            var sums = SumPaths(sample, enclosure, cores.Cancel);
            AddSample(sample, sums, cores.Cancel);
        }
    }

    /// <summary>The margin for rounding: 32 times the worst relative error of the longest sum in the proof.</summary>
    public double Rounding { get; }

    /// <summary>A channel at the centres.</summary>
    public Complex Centre(int sample, int receiver, int row) => _centre[Link(sample, receiver, row)];

    public double MostSignal(int user, int sample) => Powers(_most, user, sample)[_network.ServingCell[user]];

    /// <summary>With the noise. A user with several antennas may reject all interference.</summary>
    public double LeastInterference(int user, int sample, double[] activity) =>
        _size.UserAntennas > 1 ? 1 : Interference(_least, user, sample, activity);

    /// <summary>
    /// With the noise, in the first sample, if one cell at a time may also add its <paramref name="room"/> of activity.
    /// </summary>
    public double MostInterference(int user, double[] activity, double[] room)
    {
        var most = 0.0;
        var received = Powers(_most, user, 0);
        for (var cell = 0; cell < room.Length; cell++)
        {
            if (cell != _network.ServingCell[user] && received[cell] > 0)
            {
                most = Math.Max(most, room[cell] * received[cell]);
            }
        }

        return Interference(_most, user, 0, activity) + (most / _size.Antennas);
    }

    /// <summary>The signal if all its terms added in phase. Rounding errors are relative to this.</summary>
    public double SignalExtent(int user, int sample) => Powers(_extent, user, sample)[_network.ServingCell[user]];

    /// <summary>The same for the noise plus interference, in the first sample.</summary>
    public double InterferenceExtent(int user, double[] activity) => Interference(_extent, user, 0, activity);

    private int Link(int sample, int receiver, int row) => (((sample * _size.Receivers) + receiver) * _size.Rows) + row;

    private Span<double> Powers(double[] powers, int user, int sample) =>
        powers.AsSpan(((user * _size.Samples) + sample) * _size.Cells, _size.Cells);

    private double Interference(double[] powers, int user, int sample, double[] activity)
    {
        var own = _network.ServingCell[user];
        var received = Powers(powers, user, sample);
        var sum = VectorMath.Dot(received[..own], activity.AsSpan(0, own)) +
            VectorMath.Dot(received[(own + 1)..], activity.AsSpan(own + 1));
        return 1 + (sum / _size.Antennas);
    }

    /// <summary>For each [row, receiver], the pair Σ |path|·radius and Σ |path|·|centre|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] Reach, double[] Held) SumPaths(int sample, Enclosure enclosure, CancellationToken cancel)
    {
        var channels = _network.Channels;
        var receivers = _size.Receivers;
        var reach = new double[_size.Rows * receivers];
        var held = new double[_size.Rows * receivers];
        var gains = new double[receivers];
        for (var element = 0; element < _size.Elements; element++)
        {
            cancel.ThrowIfCancellationRequested();
            var radius = enclosure.Radii[element];
            var centre = enclosure.Centres[element].Magnitude;
            for (var row = 0; row < _size.Rows; row++)
            {
                if (row == 0 || channels.Incident is null)
                {
                    var start = channels.Reflected.Start(sample, row) + ((long)element * receivers);
                    for (var receiver = 0; receiver < receivers; receiver++)
                    {
                        gains[receiver] = channels.Reflected[start + receiver].Magnitude;
                    }
                }

                var incident = channels.IncidentGain(sample, row, element).Magnitude;
                VectorMath.AddScaled(reach.AsSpan(row * receivers, receivers), incident * radius, gains);
                VectorMath.AddScaled(held.AsSpan(row * receivers, receivers), incident * centre, gains);
            }
        }

        return (reach, held);
    }

    private void AddSample(int sample, (double[] Reach, double[] Held) sums, CancellationToken cancel)
    {
        var direct = _network.Channels.Packed.Direct;
        for (var receiver = 0; receiver < _size.Receivers; receiver++)
        {
            cancel.ThrowIfCancellationRequested();
            var user = receiver / _size.UserAntennas;
            for (var row = 0; row < _size.Rows; row++)
            {
                var link = Link(sample, receiver, row);
                var pair = (row * _size.Receivers) + receiver;
                var cell = row % _size.Cells;
                var amplitude = _network.RowAmplitude[row] * _network.UserAmplitude[user];
                var extent = amplitude * (direct[link].Magnitude + sums.Held[pair] + sums.Reach[pair]);
                var reach = (amplitude * sums.Reach[pair]) + (Rounding * extent);
                _centre[link] = (direct[link] + _centre[link]).Times(amplitude);
                var centre = _centre[link].Magnitude;
                Powers(_least, user, sample)[cell] += Math.Pow(Math.Max(centre - reach, 0), 2);
                Powers(_most, user, sample)[cell] += Math.Pow(centre + reach, 2);
                Powers(_extent, user, sample)[cell] += extent * extent;
            }
        }
    }
}
