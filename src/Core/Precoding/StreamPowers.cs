using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Precoding;

/// <summary>
/// From the variables of a <see cref="PrecoderLayout"/> to each stream's share of its cell's tx_power, with the
/// adjoint: level × softmax(power + balance). So no variable can break the limit on the power.
/// </summary>
internal sealed class StreamPowers(Dimensions size, Streams streams)
{
    // A stream that a search switches off stops at this ln of its share, long before its rate underflows.
    private const double LeastLogShare = -100;

    private readonly PrecoderLayout _layout = new(size);
    private readonly double[] _powers = new double[size.Samples * streams.Count];
    private readonly double[] _levels = new double[size.Samples * size.Cells];

    /// <summary>For each stream.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> On(int sample) => _powers.AsSpan(sample * streams.Count, streams.Count);

    /// <summary>The sum over a cell's streams.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Level(int sample, int cell) => _levels[(sample * size.Cells) + cell];

    /// <summary>For precoders that hold their powers themselves.</summary>
    public void SetToOne() => Array.Fill(_powers, 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(double[] variables)
    {
        for (var sample = 0; sample < size.Samples; sample++)
        {
            foreach (var cell in streams.Cells)
            {
                var backoff = variables[_layout.Backoff(sample, cell.Cell)];
                var level = Math.Exp(Math.Max(-backoff * backoff, LeastLogShare));
                _levels[(sample * size.Cells) + cell.Cell] = level;
                Share(level, sample, cell, variables);
            }
        }
    }

    /// <summary>
    /// From the slopes in ln of one cell's powers to those in its variables. Returns that in ln level.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Adjoint(int sample, CellStreams cell, ReadOnlySpan<double> byLogPower, double[] byVariable)
    {
        var powers = On(sample)[cell.First..cell.End];
        var byLogLevel = VectorMath.Sum(byLogPower);
        for (var index = 0; index < powers.Length; index++)
        {
            var share = powers[index] / Level(sample, cell.Cell);
            byVariable[_layout.Power(sample, streams.Users[cell.First + index])] =
                byLogPower[index] - (share * byLogLevel);
        }

        return byLogLevel;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Share(double level, int sample, CellStreams cell, double[] variables)
    {
        var powers = On(sample)[cell.First..cell.End];
        var largest = double.NegativeInfinity;
        for (var index = 0; index < powers.Length; index++)
        {
            var user = streams.Users[cell.First + index];
            powers[index] = variables[_layout.Power(sample, user)] + variables[_layout.Balance(user)];
            largest = Math.Max(largest, powers[index]);
        }

        var sum = 0.0;
        foreach (ref var power in powers)
        {
            power = Math.Exp(Math.Max(power - largest, LeastLogShare));
            sum += power;
        }

        foreach (ref var power in powers)
        {
            power *= level / sum;
        }
    }
}
