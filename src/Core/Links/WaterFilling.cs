using System.Runtime.CompilerServices;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Links;

/// <summary>
/// Shares out each user's power over its streams and samples: max(level - gap / gain, 0), with the level at which the
/// samples have a mean of 1. The shares are optimal, so the rates' slopes are those with the shares held.
/// </summary>
internal sealed class WaterFilling(Network network, int pairs)
{
    private readonly double _gap = ((ShannonCurve)network.Curve).Gap;
    private readonly int _samples = network.Dimensions.Samples;

    // [stream, pair]: the gains, and after Fill the shares.
    private readonly double[] _values = new double[network.MaxStreams * pairs];

    // One user's gap / gain, over the lowest of them. That keeps the digits of a share under a low SNR.
    private readonly double[] _floors = new double[network.MaxStreams * network.Dimensions.Samples];

    /// <summary>One stream in one vector of pairs: its SINR at the whole power, and after Fill its share.</summary>
    public ref Vector<double> this[int stream, int vector] => ref _values.AsSpan(stream * pairs).Vectors()[vector];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill()
    {
        for (var user = 0; user < network.Dimensions.Users; user++)
        {
            ReadFloors(user);
            var level = Level();
            for (var stream = 0; stream < network.MaxStreams; stream++)
            {
                var shares = _values.AsSpan((stream * pairs) + (user * _samples), _samples);
                for (var sample = 0; sample < shares.Length; sample++)
                {
                    var floor = _floors[(stream * _samples) + sample];
                    shares[sample] = floor < level ? level - floor : 0;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadFloors(int user)
    {
        var lowest = double.MaxValue;
        for (var stream = 0; stream < network.MaxStreams; stream++)
        {
            var gains = _values.AsSpan((stream * pairs) + (user * _samples), _samples);
            for (var sample = 0; sample < gains.Length; sample++)
            {
                var floor = gains[sample] > 0 ? _gap / gains[sample] : double.PositiveInfinity;
                _floors[(stream * _samples) + sample] = floor;
                lowest = Math.Min(lowest, floor);
            }
        }

        foreach (ref var floor in _floors.AsSpan())
        {
            floor -= lowest;
        }
    }

    /// <summary>
    /// Newton's method from above, on a convex function of straight pieces: it ends on the exact level.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Level()
    {
        double level = _samples;
        while (true)
        {
            double water = _samples;
            var covered = 0;
            foreach (var floor in _floors)
            {
                water += floor < level ? floor : 0;
                covered += floor < level ? 1 : 0;
            }

            if (!(water / covered < level))
            {
                return level;
            }

            level = water / covered;
        }
    }
}
