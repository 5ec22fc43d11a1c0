using System.Runtime.CompilerServices;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Networks;

/// <summary>What the paths of a network tell before any coefficient is chosen.</summary>
internal static class Paths
{
    /// <summary>Whether any cell's signal can reach a user. Its own cell is the likeliest, and goes first.</summary>
    public static bool ExistFromAnyCell(Network network, int user, CancellationToken cancel)
    {
        var own = network.ServingCell[user];
        var others = Enumerable.Range(0, network.Dimensions.Cells).Where(cell => cell != own);
        return Exist(network, own, user, cancel) || others.Any(cell => Exist(network, cell, user, cancel));
    }

    /// <summary>Whether any signal of a cell can reach a user.</summary>
    public static bool Exist(Network network, int cell, int user, CancellationToken cancel)
    {
        var size = network.Dimensions;
        var channels = network.Channels;

        // A reflected path that is 0 at all its points is 0 on every sample.
        for (var sample = 0; sample < size.Samples && network.TxPower[cell] > 0; sample++)
        {
            for (var row = cell; row < size.Rows; row += size.Cells)
            {
                for (var receiver = user * size.UserAntennas; receiver < (user + 1) * size.UserAntennas; receiver++)
                {
                    cancel.ThrowIfCancellationRequested();
                    if (channels.Direct[channels.Direct.Start(sample, row) + receiver] != 0 ||
                        (sample < size.Points && Reflects(network, sample, row, receiver)))
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }

    /// <summary>For each user, the first cell with the largest <see cref="MeanGains"/>.</summary>
    public static int[] StrongestCells(Network network, CancellationToken cancel) =>
        Array.ConvertAll(MeanGains(network, cancel), gains => Array.IndexOf(gains, gains.Max()));

    /// <summary>
    /// [user][cell]: tx_power (|direct|² + Σ |cascaded|²) over all antennas and samples, up to a common factor. It is
    /// the mean received power for random phases.
    /// </summary>
    public static double[][] MeanGains(Network network, CancellationToken cancel)
    {
        var size = network.Dimensions;
        var byCell = new double[size.Cells][];
        for (var cell = 0; cell < size.Cells; cell++)
        {
            byCell[cell] = new double[size.Receivers];
        }

        for (var sample = 0; sample < size.Samples; sample++)
        {
            AddDirectGains(network, sample, byCell, cancel);
            if (sample < size.Points)
            {
                AddReflectedGains(network, sample, byCell, cancel);
            }
        }

        return [.. Enumerable.Range(0, size.Users).Select(user => Array.ConvertAll(
            byCell, gains => VectorMath.Sum(gains.AsSpan(user * size.UserAntennas, size.UserAntennas))))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddDirectGains(Network network, int sample, double[][] byCell, CancellationToken cancel)
    {
        var size = network.Dimensions;
        var channels = network.Channels;
        var amplitude = network.RowAmplitude;
        var powers = new double[size.Receivers];

        // Each link is scaled to about 1 before it is squared, so that no choice of units underflows.
        var overNoise = network.UserAmplitude.Max();
        for (var row = 0; row < size.Rows; row++)
        {
            cancel.ThrowIfCancellationRequested();
            ReadPowers(channels.Direct, channels.Direct.Start(sample, row), amplitude[row] * overNoise, powers);
            VectorMath.AddScaled(byCell[row % size.Cells], 1, powers);
        }
    }

    /// <summary>By Parseval's theorem, a path has the same mean power over the points as over the samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddReflectedGains(Network network, int point, double[][] byCell, CancellationToken cancel)
    {
        var size = network.Dimensions;
        var channels = network.Channels;
        var amplitude = network.RowAmplitude;
        var powers = new double[size.Receivers];
        var samplesPerPoint = (double)size.Samples / size.Points;
        var overNoise = network.UserAmplitude.Max();
        var reflectedScale = PackedChannels.PowerOfTwoNear(channels.Reflected.LargestPart);
        for (var element = 0; element < size.Elements; element++)
        {
            cancel.ThrowIfCancellationRequested();
            for (var row = 0; row < size.Rows && !network.IsPadding(element); row++)
            {
                if (row == 0 || channels.Incident is null)
                {
                    var start = channels.Reflected.Start(point, row) + ((long)element * size.Receivers);
                    ReadPowers(channels.Reflected, start, 1 / reflectedScale, powers);
                }

                var incident = channels.IncidentGain(point, row, element).Times(reflectedScale);
                var weight = samplesPerPoint * incident.Times(amplitude[row] * overNoise).Power();
                VectorMath.AddScaled(byCell[row % size.Cells], weight, powers);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ReadPowers(Link link, long start, double scale, double[] powers)
    {
        for (var receiver = 0; receiver < powers.Length; receiver++)
        {
            powers[receiver] = link[start + receiver].Times(scale).Power();
        }
    }

    private static bool Reflects(Network network, int point, int row, int receiver)
    {
        for (var element = 0; element < network.Dimensions.Elements; element++)
        {
            if (network.Channels.Path(point, row, element, receiver) != 0 && !network.IsPadding(element))
            {
                return true;
            }
        }

        return false;
    }
}
