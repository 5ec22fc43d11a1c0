using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Precoding;

/// <summary>Precoders as callers have them: [sample, antenna, user], in √W.</summary>
internal static class GivenPrecoders
{
    // Precoders at full power pass it by their rounding, in single precision too.
    private const double Rounding = 1e-6;

    /// <summary>Null under orthogonal access. Those without a sample axis hold for every sample.</summary>
    public static Complex[]? Check(Network network, ComplexTensor? tensor)
    {
        if (!network.IsSpatial)
        {
            return tensor is null ? null : throw Invalid("have a meaning only with access \"spatial\"; leave them out");
        }

        if (tensor is null)
        {
            throw Invalid(
                "are missing, and access \"spatial\" has no loads without them. Give a result's precoders, " +
                "or optimize with fixed surfaces to get the best ones for your coefficients");
        }

        var size = network.Dimensions;
        int[] expected = [size.Samples, size.Antennas, size.Users];
        int[][] allowed = [expected, [1, size.Antennas, size.Users], [size.Antennas, size.Users]];
        if (!allowed.Any(shape => shape.SequenceEqual(tensor.Shape)))
        {
            throw Invalid(
                $"have shape {Faults.Show(tensor.Shape)}; expected {Faults.Show(expected)}, " +
                "for (sample, antenna, user)");
        }

        var given = tensor.ToValues("precoders");
        var precoders = new Complex[size.Samples * size.Antennas * size.Users];
        for (var first = 0; first < precoders.Length; first += given.Length)
        {
            given.CopyTo(precoders, first);
        }

        RequireUnderTxPower(network, precoders);
        return precoders;
    }

    /// <summary>Each cell's watts, as the mean over the samples.</summary>
    public static double[] MeanPowers(Network network, Complex[] precoders)
    {
        var size = network.Dimensions;
        var means = new double[size.Cells];
        for (var sample = 0; sample < size.Samples; sample++)
        {
            VectorMath.AddScaled(means, 1.0 / size.Samples, Powers(network, precoders, sample));
        }

        return means;
    }

    private static void RequireUnderTxPower(Network network, Complex[] precoders)
    {
        for (var sample = 0; sample < network.Dimensions.Samples; sample++)
        {
            foreach (var (cell, watts) in Powers(network, precoders, sample).Index())
            {
                if (watts > network.TxPower[cell] * (1 + Rounding))
                {
                    throw Invalid(
                        $"send {watts:G6} W from cell {cell} on sample {sample}, but its tx_power is " +
                        $"{network.TxPower[cell]:G6} W; they are in √W, so scale them down or raise tx_power");
                }
            }
        }
    }

    private static double[] Powers(Network network, Complex[] precoders, int sample)
    {
        var size = network.Dimensions;
        var powers = new double[size.Cells];
        var entries = precoders.AsSpan(sample * size.Antennas * size.Users, size.Antennas * size.Users);
        for (var entry = 0; entry < entries.Length; entry++)
        {
            powers[network.ServingCell[entry % size.Users]] += entries[entry].Power();
        }

        return powers;
    }

    private static InvalidInputException Invalid(string complaint) =>
        InvalidInputException.Invalid("precoders", complaint);
}
