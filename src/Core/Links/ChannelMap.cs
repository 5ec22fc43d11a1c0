using RisGrpc.Core.Kernels;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Links;

/// <summary>
/// The stage from coefficients to channels: h = direct + Σ_n cascaded_n φ_n, as [sample, receiver, row] in the
/// caller's units.
/// </summary>
internal sealed class ChannelMap(Channels channels, bool single, Cores cores) : IDisposable
{
    private readonly Complex[] _coefficients = new Complex[channels.Dimensions.Elements];
    private readonly Complex[] _channel = new Complex[channels.Dimensions.Links];
    private bool _holdsCoefficients;
    private ChannelProduct? _product;

    /// <summary>The linear part of the map, with the adjoint. Making it packs the channels.</summary>
    public ChannelProduct Product
    {
        get
        {
            _product ??= ChannelProduct.Create(channels, single, cores);
            return _product;
        }
    }

    /// <summary>The channels without surfaces.</summary>
    public Complex[] Direct => channels.Packed.Direct;

    /// <summary>The map owns the result, which holds until the next call.</summary>
    public Complex[] Forward(Complex[] coefficients)
    {
        var reflects = coefficients.Parts().ContainsAnyExcept(0.0);
        if (!reflects)
        {
            return Direct;
        }

        // A descent begins where the last one ended, and a method's last evaluation is usually of its answer.
        if (!_holdsCoefficients || !coefficients.Parts().SequenceEqual(_coefficients.Parts()))
        {
            // A product that is cancelled leaves the channels half written.
            _holdsCoefficients = false;
            Product.Forward(coefficients, _channel);
            VectorMath.AddScaled(_channel.Parts(), 1, Direct.Parts());
            coefficients.CopyTo(_coefficients, 0);
            _holdsCoefficients = true;
        }

        return _channel;
    }

    public void Dispose() => _product?.Dispose();
}
