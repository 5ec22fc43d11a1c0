using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// The channel product for taps. The large product runs on the few points of their spectrum, and an
/// <see cref="Interpolation"/> takes each channel from those to the subcarriers, always in double precision.
/// </summary>
internal sealed unsafe class InterpolatedProduct : ChannelProduct
{
    // The channels that are interpolated together. Their real and imaginary parts fill two of Gemm's tiles.
    private const int Block = 6;

    // About 20 microseconds.
    private const int MultiplyAddsPerThread = 100_000;

    private readonly ChannelProduct _onPoints;
    private readonly Interpolation _interpolation;

    // The channels of one sample, and their values as [point, receiver, row].
    private readonly int _channels;
    private readonly Complex[] _atPoints;

    // For each worker, a block's values before the real matrix and after it.
    private readonly PooledBuffer<double> _memory;
    private readonly int _scratchLength;

    // Made once, so that a call allocates no delegate.
    private readonly Action<int> _forwardShare;
    private readonly Action<int> _adjointShare;

    // The argument of the call in progress, as [subcarrier, receiver, row].
    private Complex* _atSubcarriers;

    /// <summary>It takes over <paramref name="onPoints"/>.</summary>
    public InterpolatedProduct(ChannelProduct onPoints, Interpolation interpolation, Dimensions size, Cores cores)
        : base(cores)
    {
        _onPoints = onPoints;
        _interpolation = interpolation;
        _channels = size.Receivers * size.Rows;
        _atPoints = new Complex[size.AtPoints.Links];
        MaxWorkers = Math.Min(MostWorkers(size), cores.MaxThreads);
        _scratchLength = ScratchLength(size);
        _memory = new PooledBuffer<double>((long)MaxWorkers * _scratchLength);
        _forwardShare = ForwardShare;
        _adjointShare = AdjointShare;
    }

    private int Links => _interpolation.SubcarrierPhases.Length * _channels;

    /// <summary>The memory of one, without the product on the points and the interpolation.</summary>
    public static long Bytes(Dimensions size) =>
        ((long)sizeof(Complex) * size.AtPoints.Links) +
        ((long)sizeof(double) * MostWorkers(size) * ScratchLength(size));

    public override void Forward(Complex[] coefficients, Complex[] reflected)
    {
        _onPoints.Forward(coefficients, _atPoints);
        Array.Clear(reflected);
        Run(_forwardShare, reflected);
    }

    public override void Adjoint(Complex[] byChannel, Complex[] byCoefficient)
    {
        Array.Clear(_atPoints);
        Run(_adjointShare, byChannel);
        _onPoints.Adjoint(_atPoints, byCoefficient);
    }

    public override void AddElement(int element, Complex change, Span<Complex> reflected)
    {
        Array.Clear(_atPoints);
        _onPoints.AddElement(element, change, _atPoints);
        Run(_forwardShare, reflected);
    }

    public override void Dispose()
    {
        _onPoints.Dispose();
        _memory.Dispose();
    }

    private static int Blocks(int channels) => (channels + Block - 1) / Block;

    private static int MostWorkers(Dimensions size)
    {
        var multiplyAdds = 2.0 * size.Links * size.Points / (WidestBits / 64);
        return Math.Min(ThreadsWorth(multiplyAdds, MultiplyAddsPerThread), Blocks(size.Receivers * size.Rows));
    }

    private static int ScratchLength(Dimensions size) =>
        2 * Block * (Interpolation.Width(size.Samples) + Interpolation.Width(size.Points));

    private void Run(Action<int> share, Span<Complex> atSubcarriers)
    {
        fixed (Complex* pinned = atSubcarriers[..Links])
        {
            _atSubcarriers = pinned;
            Share(share);
        }
    }

    private void ForwardShare(int worker)
    {
        fixed (Complex* atPoints = _atPoints)
        {
            var from = new Side(atPoints, _interpolation.PointPhases);
            var to = new Side(_atSubcarriers, _interpolation.SubcarrierPhases);
            AddMapped(worker, from, _interpolation.ByPoint, to, Vector128.Create(1.0, 1.0));
        }
    }

    /// <summary>The conjugate transpose.</summary>
    private void AdjointShare(int worker)
    {
        fixed (Complex* atPoints = _atPoints)
        {
            var from = new Side(_atSubcarriers, _interpolation.SubcarrierPhases);
            var to = new Side(atPoints, _interpolation.PointPhases);
            AddMapped(worker, from, _interpolation.BySubcarrier, to, Vector128.Create(1.0, -1.0));
        }
    }

    /// <summary>
    /// to += its phases · matrixᵀ · the phases of from · from, for one worker's blocks of channels. The phases' parts
    /// are multiplied by <paramref name="signs"/> first.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddMapped(int worker, Side from, double* matrix, Side to, Vector128<double> signs)
    {
        var depth = from.Phases.Length;
        var width = Interpolation.Width(to.Phases.Length);
        var sums = _memory.Data + ((long)worker * _scratchLength);
        var turned = sums + (2 * Block * width);
        var blocks = Blocks(_channels);
        var end = (long)blocks * (worker + 1) / Workers;
        for (var block = (long)blocks * worker / Workers; block < end; block++)
        {
            Cancel.ThrowIfCancellationRequested();
            var first = block * Block;
            var count = (int)Math.Min(Block, _channels - first);
            var source = from.Values + first;
            var next = turned;
            foreach (var phase in from.Phases)
            {
                var factor = Pair.Of(phase) * signs;
                for (var channel = 0; channel < count; channel++)
                {
                    Pair.Times(Pair.Load((double*)(source + channel)), factor).Store(next);
                    next += 2;
                }

                source += _channels;
            }

            RealProduct.Multiply(turned, 2 * count, matrix, sums, 2 * count, depth, width);
            var target = to.Values + first;
            var column = sums;
            foreach (var phase in to.Phases)
            {
                var factor = Pair.Of(phase) * signs;
                var real = column;
                for (var channel = 0; channel < count; channel++)
                {
                    target[channel].AsPair() += Pair.Times(Vector128.Create(real[0], real[width]), factor);
                    real += 2 * width;
                }

                target += _channels;
                column++;
            }
        }
    }

    /// <summary>The points or the subcarriers: the channels at each of them, and its phase.</summary>
    private readonly struct Side(Complex* values, Complex[] phases)
    {
        public Complex* Values { get; } = values;

        public Complex[] Phases { get; } = phases;
    }
}
