using System.Runtime.CompilerServices;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Links;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Bound;

/// <summary>
/// For some users, r = √(1 + Σ activity·|h|² / antennas) over the other cells. It is a norm of an affine function of
/// the variables, so it lies above its tangents. It serves networks of one sample and one antenna at each user.
/// </summary>
internal sealed class Leakage : IDisposable
{
    private readonly Network _network;
    private readonly Enclosure _enclosure;
    private readonly CancellationToken _cancel;
    private readonly int[] _users;
    private readonly int _rows;
    private readonly Channels _channels;
    private readonly Complex[] _byElement;
    private readonly Complex[] _byLink;

    // The search may use single precision. The proof needs double.
    private readonly ChannelMap _quick;
    private readonly ChannelMap _exact;

    // As [user, row]: r times the derivative of r in each channel, and each channel's term in r².
    private readonly Complex[] _tangents;
    private readonly double[] _terms;

    public Leakage(Network network, Enclosure enclosure, int[] users, Cores cores)
    {
        var size = network.Dimensions;
        _network = network;
        _enclosure = enclosure;
        _users = users;
        _rows = size.Rows;
        _cancel = cores.Cancel;

        // A few users get a copy of their own channels, so that a product costs only their share.
        _channels = users.Length > size.Users / 2
            ? network.Channels
            : network.Channels.Restrict([.. Enumerable.Range(0, size.Elements)], users, cores.Cancel);
        try
        {
            var links = _channels.Dimensions.Links;
            _byElement = new Complex[size.Elements];
            _byLink = new Complex[links];
            _tangents = new Complex[links];
            _terms = new double[links];
            Roots = new double[users.Length];

            // The maps hold nothing to dispose of until their first use.
            _quick = new ChannelMap(_channels, _channels.Packed.FitsSingle, cores);
            _exact = new ChannelMap(_channels, single: false, cores);
        }
        catch
        {
            DisposeOfCopy();
            throw;
        }
    }

    /// <summary>Each user's r at the present point.</summary>
    public double[] Roots { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(double[] x, double[] activity, bool exact)
    {
        _enclosure.Spread(x, _byElement);
        Product(exact).Forward(_byElement, _byLink);
        var size = _network.Dimensions;
        var direct = _network.Channels.Packed.Direct;
        for (var index = 0; index < _users.Length; index++)
        {
            var user = _users[index];
            var first = FirstLink(index);
            var power = 1.0;

            // The cell is row % cells, which is counted since a division is slow.
            var cell = 0;
            for (var row = 0; row < _rows; row++)
            {
                var amplitude = _network.RowAmplitude[row] * _network.UserAmplitude[user];
                var channel = (direct[(user * _rows) + row] + _byLink[first + row]).Times(amplitude);
                var weight = cell == _network.ServingCell[user] ? 0 : activity[cell] / size.Antennas;
                var term = weight * channel.Power();
                _tangents[first + row] = channel.Times(weight * amplitude);
                _terms[first + row] = term;
                power += term;
                cell = cell + 1 == size.Cells ? 0 : cell + 1;
            }

            Roots[index] = Math.Sqrt(power);
        }
    }

    /// <summary>The gradient of Σ weight·r in the variables.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gradient(double[] weights, double[] gradient, bool exact)
    {
        Weigh(weights);
        Product(exact).Adjoint(_byLink, _byElement);
        _enclosure.Gather(_byElement, gradient);
    }

    /// <summary>
    /// The tangent of Σ weight·r at x has an affine part m_k for each interfering cell. These are their minima.
    /// </summary>
    public double[] LeastParts(double[] weights, double[] x)
    {
        Weigh(weights);
        var cells = _network.Dimensions.Cells;
        var gradients = AdjointOfEachCell();
        var slope = new double[x.Length];
        var parts = new double[cells];
        for (var cell = 0; cell < cells; cell++)
        {
            _cancel.ThrowIfCancellationRequested();
            _enclosure.Gather(gradients[cell], slope);
            parts[cell] = -VectorMath.Dot(slope, x) - _enclosure.Support(slope);
        }

        for (var index = 0; index < _users.Length; index++)
        {
            for (var row = 0; row < _rows; row++)
            {
                parts[row % cells] += weights[index] / Roots[index] * _terms[FirstLink(index) + row];
            }
        }

        return parts;
    }

    public void Dispose()
    {
        _quick.Dispose();
        _exact.Dispose();
        DisposeOfCopy();
    }

    private void DisposeOfCopy()
    {
        if (_channels != _network.Channels)
        {
            _channels.Dispose();
        }
    }

    private ChannelProduct Product(bool exact) => exact ? _exact.Product : _quick.Product;

    private int FirstLink(int index) => (_channels == _network.Channels ? _users[index] : index) * _rows;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(double[] weights)
    {
        Array.Clear(_byLink);
        for (var index = 0; index < _users.Length; index++)
        {
            var first = FirstLink(index);
            var weight = weights[index] / Roots[index];
            for (var link = first; link < first + _rows; link++)
            {
                _byLink[link] = _tangents[link].Times(weight);
            }
        }
    }

    /// <summary>The slopes in the links, as [row][user].</summary>
    private Complex[][] SlopesByRow()
    {
        var byRow = new Complex[_rows][];
        for (var row = 0; row < _rows; row++)
        {
            _cancel.ThrowIfCancellationRequested();
            var byUser = new Complex[_channels.Dimensions.Users];
            for (var user = 0; user < byUser.Length; user++)
            {
                byUser[user] = _byLink[(user * _rows) + row];
            }

            byRow[row] = byUser;
        }

        return byRow;
    }

    /// <summary>The channel product's adjoint without its sum over the cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex[][] AdjointOfEachCell()
    {
        var size = _channels.Dimensions;
        Complex[][] sums = [.. Enumerable.Range(0, size.Cells).Select(_ => new Complex[size.Elements])];
        var byRow = SlopesByRow();

        // The real inner products with g and with i·g are the two parts of the complex one with g.
        var gains = new Complex[size.Users];
        var turned = new Complex[size.Users];
        for (var element = 0; element < size.Elements; element++)
        {
            _cancel.ThrowIfCancellationRequested();
            for (var row = 0; row < _rows; row++)
            {
                if (row == 0 || _channels.Incident is null)
                {
                    var start = _channels.Reflected.Start(0, row) + ((long)element * size.Users);
                    for (var user = 0; user < gains.Length; user++)
                    {
                        var gain = _channels.Reflected[start + user];
                        gains[user] = gain;
                        turned[user] = new Complex(-gain.Imaginary, gain.Real);
                    }
                }

                var weights = byRow[row].Parts();
                var sum = new Complex(VectorMath.Dot(gains.Parts(), weights), VectorMath.Dot(turned.Parts(), weights));
                sums[row % size.Cells][element] += Complex.Conjugate(_channels.IncidentGain(0, row, element)) * sum;
            }
        }

        return sums;
    }
}
