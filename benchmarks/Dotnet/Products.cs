using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Benchmarks;

/// <summary>
/// The seconds of a product on one core, and those that its arithmetic alone and its reading alone would take.
/// </summary>
internal sealed record Timing(
    string Lanes, double Forward, double Adjoint, double BothOnTwoCores, double Arithmetic, double Reading);

/// <summary>The channel product of one shape, on random channels in pooled memory, as in a server.</summary>
internal sealed unsafe class Products(int samples, int rows, int receivers, int elements, bool isCascaded) : IDisposable
{
    private readonly List<IDisposable> _owned = [];

    private long CascadedGains => (long)samples * rows * receivers * elements;

    private long GivenGains => isCascaded ? CascadedGains : (long)samples * (rows + receivers) * elements;

    /// <summary>In single precision, then in double.</summary>
    public Timing[] Measure()
    {
        var direct = Draw(samples, rows, 1, receivers);
        using var channels = isCascaded
            ? new Channels(direct, null, null, Draw(samples, rows, 1, 1, elements, receivers))
            : new Channels(direct, Draw(samples, rows, 1, 1, elements), Draw(samples, 1, elements, receivers), null);

        // Single precision may multiply the two links out when it packs them.
        return
        [
            Measure(channels, single: true, bytes: 8 * Math.Min(GivenGains, CascadedGains)),
            Measure(channels, single: false, bytes: 16 * GivenGains),
        ];
    }

    public void Dispose() => _owned.ForEach(owned => owned.Dispose());

    /// <summary>
    /// The best time of each action. They take turns, since a shared host changes its speed within seconds.
    /// </summary>
    private static double[] Best(params Action[] actions)
    {
        const int Turns = 7;
        var best = new double[actions.Length];
        for (var turn = 0; turn < Turns; turn++)
        {
            for (var index = 0; index < actions.Length; index++)
            {
                // About 2 ms of calls, after one that fills the caches.
                var calls = turn == 0 ? 1 : (int)Math.Clamp(2e-3 / best[index], 1, 10_000);
                actions[index]();
                var began = Stopwatch.GetTimestamp();
                for (var call = 0; call < calls; call++)
                {
                    actions[index]();
                }

                // The first turn is too short for the clock, and only sets the number of calls.
                var seconds = Stopwatch.GetElapsedTime(began).TotalSeconds / calls;
                best[index] = turn <= 1 ? seconds : Math.Min(best[index], seconds);
            }
        }

        return best;
    }

    private Timing Measure(Channels channels, bool single, long bytes)
    {
        Complex[] coefficients = [.. Enumerable.Range(0, elements).Select(n => Complex.FromPolarCoordinates(1, n))];
        var reflected = new Complex[channels.Dimensions.Links];
        var gradient = new Complex[elements];
        using var memory = new PooledBuffer<double>(bytes / 8);
        memory.GetSpan().Fill(0.5);

        // Two solves count as running, so the second gets half of its threads.
        using var one = new Cores(1, CancellationToken.None);
        using var two = new Cores(4, CancellationToken.None);
        using var alone = ChannelProduct.Create(channels, single, one);
        using var shared = ChannelProduct.Create(channels, single, two);
        var seconds = Best(
            () => alone.Forward(coefficients, reflected),
            () => alone.Adjoint(reflected, gradient),
            () =>
            {
                shared.Forward(coefficients, reflected);
                shared.Adjoint(reflected, gradient);
            },
            () => CoreLimits.Widest.MultiplyAdd(0.5),
            () => CoreLimits.Widest.Read(memory.Data, bytes / 8));

        // A complex multiply-add is 8 operations, and a vector holds twice as many floats as doubles.
        var arithmetic = seconds[3] * 8 * CascadedGains / CoreLimits.Operations / (single ? 2 : 1);
        var lanes = ChannelProduct.ChooseLanes(channels.Dimensions, single).ToString().ToLowerInvariant();
        return new Timing(
            lanes,
            Forward: seconds[0],
            Adjoint: seconds[1],
            BothOnTwoCores: seconds[2],
            Arithmetic: arithmetic,
            Reading: seconds[4]);
    }

    private Core.Model.ComplexTensor Draw(params int[] shape)
    {
        var buffer = new PooledBuffer<byte>(shape.Aggregate(16L, (bytes, length) => bytes * length));
        _owned.Add(buffer);
        var random = new SeededRandom(0);
        foreach (ref var part in MemoryMarshal.Cast<byte, double>(buffer.GetSpan()))
        {
            part = random.NextDouble() - 0.5;
        }

        return new Core.Model.ComplexTensor(shape, Precision.Complex128, buffer.Memory);
    }
}
