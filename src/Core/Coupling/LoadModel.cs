using System.Runtime.CompilerServices;

namespace RisGrpc.Core;

/// <summary>
/// From coefficients to channels to loads, and back to the gradient. Every method evaluates through this.
/// </summary>
internal sealed class LoadModel(Network network, bool single, Cores cores) : IDisposable
{
    private readonly Complex[] _coefficients = new Complex[network.Dimensions.Elements];
    private readonly double[] _prices = new double[network.Dimensions.Cells];
    private readonly double[] _powerSlopes = new double[network.Dimensions.Cells];
    private readonly Complex[] _incident = new Complex[network.Dimensions.Rows];
    private ChannelProduct? _product;
    private Complex[]? _byChannel;
    private bool _holdsCoefficients;

    public LoadCoupling Coupling { get; } = new(network, cores.Cancel);

    /// <summary>[sample, user, row], in units of the noise.</summary>
    public Complex[] Channel { get; } = new Complex[network.Dimensions.Links];

    private ChannelProduct Product => _product ??= ChannelProduct.Create(network.Channels, single, cores);

    /// <summary>Computes the channels of the coefficients, ready for <see cref="LoadCoupling.Solve"/>.</summary>
    public void Set(Complex[] coefficients)
    {
        // A descent begins where the last one ended, and a method's last evaluation is usually of its answer.
        if (!_holdsCoefficients || !coefficients.Parts().SequenceEqual(_coefficients.Parts()))
        {
            if (coefficients.Parts().ContainsAnyExcept(0.0))
            {
                Product.Forward(coefficients, Channel);
            }
            else
            {
                Array.Clear(Channel);
            }

            AddDirectAndScale();
            _holdsCoefficients = true;
            coefficients.CopyTo(_coefficients, 0);
        }

        Coupling.SetChannel(Channel);
    }

    /// <summary>Adds to <paramref name="channel"/> the effect of a change in one element's coefficient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddElement(int element, Complex change, Span<Complex> channel)
    {
        var (size, channels) = (network.Dimensions, network.Channels);
        var (rows, blockRows, link) = (size.Rows, ChannelProduct.RowsPerBlock(channels), channels.Reflected);
        for (var sample = 0; sample < size.Samples; sample++)
        {
            for (var row = 0; row < rows; row++)
            {
                _incident[row] = channels.IncidentGain(sample, row, element) * change * network.RowAmplitude[row];
            }

            for (var firstRow = 0; firstRow < rows; firstRow += blockRows)
            {
                var start = link.Start(sample, firstRow) + ((long)element * size.Users);
                var incident = _incident.AsSpan(firstRow, blockRows);
                for (var user = 0; user < size.Users; user++)
                {
                    var gain = link[start + user] * network.UserAmplitude[user];
                    var target = channel.Slice((((sample * size.Users) + user) * rows) + firstRow, incident.Length);
                    for (var row = 0; row < incident.Length; row++)
                    {
                        target[row] += incident[row] * gain;
                    }
                }
            }
        }
    }

    /// <summary>
    /// d/dRe + i d/dIm of a goal in each coefficient, through the fixed point that was last solved.
    /// </summary>
    /// <param name="channel">The channels of that fixed point.</param>
    /// <param name="weights">The goal's slope in each load.</param>
    /// <param name="gradient">Receives the result.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gradient(Complex[] channel, ReadOnlySpan<double> weights, Complex[] gradient)
    {
        var size = network.Dimensions;
        var byChannel = _byChannel ??= new Complex[size.Links];
        var (slopes, rowAmplitude) = (_powerSlopes, network.RowAmplitude);
        weights.CopyTo(_prices);
        Coupling.Price(_prices);
        for (int sample = 0, link = 0; sample < size.Samples; sample++)
        {
            for (var user = 0; user < size.Users; user++)
            {
                Coupling.PowerSlopes(_prices, sample, user, slopes);
                var scale = 2 * network.UserAmplitude[user];
                for (var antenna = 0; antenna < size.Antennas; antenna++)
                {
                    for (var cell = 0; cell < slopes.Length; cell++, link++)
                    {
                        byChannel[link] = channel[link].Times(slopes[cell] * (scale * rowAmplitude[cell]));
                    }
                }
            }
        }

        Product.Adjoint(byChannel, gradient);
    }

    public void Dispose() => _product?.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDirectAndScale()
    {
        var (channel, direct, rowAmplitude) = (Channel, network.Channels.Packed.Direct, network.RowAmplitude);
        for (var link = 0; link < channel.Length;)
        {
            foreach (var userAmplitude in network.UserAmplitude)
            {
                for (var row = 0; row < rowAmplitude.Length; row++, link++)
                {
                    channel[link] = (channel[link] + direct[link]).Times(rowAmplitude[row] * userAmplitude);
                }
            }
        }
    }
}
