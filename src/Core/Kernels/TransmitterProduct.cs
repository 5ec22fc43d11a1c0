using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// The channel product with the lanes over the transmitters, for factored channels with many of them and many
/// receivers. It is a real matrix product for each sample, which reads the [element, receiver] matrix of the reflected
/// link in its own layout, as a real [element, 2 receiver] one.
/// </summary>
internal sealed unsafe class TransmitterProduct<TSimd, TVector, T, TStored> : ChannelProduct
    where TSimd : ISimd<TVector, T>
    where TVector : struct
    where T : unmanaged, IFloatingPointIeee754<T>
    where TStored : unmanaged, IFloatingPointIeee754<TStored>
{
    // The rows for a chunk of elements stay in the first-level cache while the large matrix streams past.
    private const int ChunkBytes = 24 * 1024;

    // A chunk is a whole number of Gemm's tiles. It needs a few to pay for adding their sums to the result, and gains
    // little from more.
    private const int TileRows = 12;
    private const int MinChunkTiles = 3;
    private const int MaxChunkTiles = 16;

    // The adjoint reads at most this many of the receivers' rows at a time, so that they stay in the cache.
    private const int MaxAdjointDepth = 320;

    // About 20 microseconds. Threads split the two directions differently, so each needs most of the matrix.
    private const int MultiplyAddsPerThread = 100_000;

    private readonly int _samples;
    private readonly int _elements;
    private readonly int _receivers;
    private readonly int _rows;
    private readonly int _chunkElements;

    // The real numbers of all transmitters, padded to whole vectors.
    private readonly int _width;

    // The two links, and their gains as the kernel reads them.
    private readonly Link _incidentLink;
    private readonly Link _reflectedLink;
    private readonly T* _incident;
    private readonly TStored* _reflected;

    // One block holds a chunk for each worker, and two rows for each sample and receiver.
    private readonly PooledBuffer<T> _memory;
    private readonly T* _chunks;
    private readonly T* _receiverRows;

    // For AddElement: the element's incident gains times the change, and then i times those.
    private readonly Vector128<double>[] _column;

    // Made once, so that a call allocates no delegate.
    private readonly Action<int> _forwardShare;
    private readonly Action<int> _adjointShare;

    // The arguments of the call in progress.
    private Complex[] _input = [];
    private Complex[] _output = [];
    private double _outputScale;

    public TransmitterProduct(Channels channels, Cores cores)
        : base(cores)
    {
        var size = channels.Dimensions.AtPoints;
        _incidentLink = channels.Incident!;
        _reflectedLink = channels.Reflected;
        _samples = size.Samples;
        _elements = size.Elements;
        _receivers = size.Receivers;
        _rows = size.Rows;
        _width = RoundUp(2 * _rows, TSimd.Count);
        var tilesInCache = ChunkBytes / (TileRows * _width * sizeof(T));
        _chunkElements = TileRows * Math.Clamp(tilesInCache, MinChunkTiles, MaxChunkTiles);
        var multiplyAdds = 2.0 * _samples * _elements * _receivers * _width / TSimd.Count;
        MaxWorkers = Math.Min(ThreadsWorth(multiplyAdds, MultiplyAddsPerThread), cores.MaxThreads);
        _reflected = channels.Packed.Reflected<TStored>(cores);
        _incident = channels.Packed.Incident<T>(_width, cores);
        _column = new Vector128<double>[2 * _rows];
        var memoryRows = ((long)MaxWorkers * _chunkElements) + (2L * _samples * _receivers);
        _memory = new PooledBuffer<T>(memoryRows * _width);
        _chunks = _memory.Data;
        _receiverRows = Chunk(MaxWorkers);
        _forwardShare = ForwardShare;
        _adjointShare = AdjointShare;
    }

    public override void Forward(Complex[] coefficients, Complex[] reflected)
    {
        _input = coefficients;
        _output = reflected;
        _outputScale = _incidentLink.Scale;
        Share(_forwardShare);
    }

    public override void Adjoint(Complex[] byChannel, Complex[] byCoefficient)
    {
        var scale = ScaleOf(byChannel);
        SpreadWeights(byChannel, 1 / scale);
        _output = byCoefficient;
        _outputScale = scale * _incidentLink.Scale;
        Array.Clear(byCoefficient);
        Share(_adjointShare);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddElement(int element, Complex change, Span<Complex> reflected)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)element, (uint)_elements);
        var scaled = Pair.Of(change) * _incidentLink.Scale;
        var rows = _rows;
        fixed (Vector128<double>* column = _column)
        fixed (Complex* channels = reflected[..(_samples * _receivers * rows)])
        {
            var target = (Vector128<double>*)channels;
            for (var sample = 0; sample < _samples; sample++)
            {
                var incident = Incident(sample, element);
                for (var row = 0; row < rows; row++)
                {
                    column[row] = Pair.Times(scaled, Pair.Load(incident + (2 * row)));
                    column[rows + row] = Simd128<double>.TimesI(column[row]);
                }

                var gains = Reflected(sample, element);
                for (var end = gains + (2 * _receivers); gains < end; gains += 2)
                {
                    AddColumn((double*)target, (double*)column, 2 * rows, Pair.Load(gains));
                    target += rows;
                }
            }
        }
    }

    public override void Dispose() => _memory.Dispose();

    /// <summary>target += gain column, where the column is followed by i times itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddColumn(double* target, double* column, nint length, Vector128<double> gain)
    {
        var real = Vector256.Create(gain[0]);
        var imaginary = Vector256.Create(gain[1]);
        for (var end = target + length - 2; target < end; target += 4)
        {
            var sum = Vector256.MultiplyAddEstimate(real, Vector256.Load(column), Vector256.Load(target));
            Vector256.MultiplyAddEstimate(imaginary, Vector256.Load(column + length), sum).Store(target);
            column += 4;
        }

        // An odd number of transmitters leaves half a vector.
        if ((length & 2) != 0)
        {
            var sum = Vector128.MultiplyAddEstimate(real.GetLower(), Vector128.Load(column), Vector128.Load(target));
            Vector128.MultiplyAddEstimate(imaginary.GetLower(), Vector128.Load(column + length), sum).Store(target);
        }
    }

    private (int First, int End) Range(long count, int worker) =>
        ((int)(count * worker / Workers), (int)(count * (worker + 1) / Workers));

    /// <summary>Each worker takes a run of the (sample, receiver) pairs, so no sum is split between threads.</summary>
    private void ForwardShare(int worker)
    {
        var (next, end) = Range(_samples * _receivers, worker);
        while (next < end)
        {
            var (sample, firstReceiver) = Math.DivRem(next, _receivers);
            var receivers = Math.Min(_receivers - firstReceiver, end - next);
            ForwardSample(sample, firstReceiver, receivers, Chunk(worker));
            next += receivers;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ForwardSample(int sample, int firstReceiver, int receivers, T* chunk)
    {
        var sums = ReceiverRows(sample, firstReceiver);
        new Span<T>(sums, 2 * receivers * _width).Clear();
        for (var first = 0; first < _elements; first += _chunkElements)
        {
            Cancel.ThrowIfCancellationRequested();
            var count = Math.Min(_chunkElements, _elements - first);
            Weigh(Incident(sample, first), _input.AsSpan(first, count), chunk);
            var gains = Reflected(sample, first) + (2 * firstReceiver);
            Gemm<TSimd, TVector, T, TStored, Yes>.Accumulate(
                gains, 2 * _receivers, chunk, sums, 2 * receivers, count, _width);
        }

        var width = _width;
        var scale = _outputScale;
        for (var receiver = firstReceiver; receiver < firstReceiver + receivers; receiver++)
        {
            // The receiver's two rows came from the real and from the imaginary part of its link.
            var real = sums;
            foreach (ref var channel in _output.AsSpan(((sample * _receivers) + receiver) * _rows, _rows))
            {
                channel.AsPair() = (Pair.Load(real) + Simd128<double>.TimesI(Pair.Load(real + width))) * scale;
                real += 2;
            }

            sums += 2 * width;
        }
    }

    /// <summary>chunk[n, r] = incident[n, r] coefficients[n].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(T* incident, ReadOnlySpan<Complex> coefficients, T* chunk)
    {
        var width = _width;
        foreach (var coefficient in coefficients)
        {
            var real = TSimd.Broadcast(Narrow<T>(coefficient.Real));
            var imaginary = TSimd.Broadcast(Narrow<T>(coefficient.Imaginary));
            for (var end = chunk + width; chunk < end; chunk += TSimd.Count)
            {
                var gain = TSimd.Load(incident);
                TSimd.Store(TSimd.MultiplyAdd(TSimd.TimesI(gain), imaginary, TSimd.Multiply(gain, real)), chunk);
                incident += TSimd.Count;
            }
        }
    }

    /// <summary>
    /// Gives each receiver the rows conj(y) and i conj(y), which its link's two parts turn into link conj(y).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SpreadWeights(Complex[] byChannel, double scale)
    {
        var width = _width;
        var rows = _receiverRows;
        for (var receiver = 0; receiver < _samples * _receivers; receiver++)
        {
            // The last vector of each row holds its padding, which must be 0.
            TSimd.Store(default, rows + width - TSimd.Count);
            TSimd.Store(default, rows + (2 * width) - TSimd.Count);
            var target = rows;
            foreach (var weight in byChannel.AsSpan(receiver * _rows, _rows))
            {
                var real = Narrow<T>(weight.Real * scale);
                var imaginary = Narrow<T>(weight.Imaginary * scale);
                target[0] = real;
                target[1] = -imaginary;
                target[width] = imaginary;
                target[width + 1] = real;
                target += 2;
            }

            rows += 2 * width;
        }
    }

    /// <summary>Each worker takes a run of the elements through all samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AdjointShare(int worker)
    {
        var (start, end) = Range(_elements, worker);
        var chunk = Chunk(worker);
        var stride = 2 * _receivers;
        var depthChunks = (stride + MaxAdjointDepth - 1) / MaxAdjointDepth;
        var depth = (stride + depthChunks - 1) / depthChunks;
        for (var sample = 0; sample < _samples; sample++)
        {
            for (var first = start; first < end; first += _chunkElements)
            {
                Cancel.ThrowIfCancellationRequested();
                var count = Math.Min(_chunkElements, end - first);
                new Span<T>(chunk, count * _width).Clear();
                for (var done = 0; done < stride; done += depth)
                {
                    var gains = Reflected(sample, first) + done;
                    var weights = ReceiverRows(sample, 0) + ((long)done * _width);
                    Gemm<TSimd, TVector, T, TStored, No>.Accumulate(
                        gains, stride, weights, chunk, count, Math.Min(depth, stride - done), _width);
                }

                Contract(Incident(sample, first), chunk, _output.AsSpan(first, count));
            }
        }
    }

    /// <summary>gradient[n] += conj(sum over r of incident[n, r] chunk[n, r]).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Contract(T* incident, T* chunk, Span<Complex> gradient)
    {
        var width = _width;
        var conjugate = Vector128.Create(_outputScale, -_outputScale);
        foreach (ref var entry in gradient)
        {
            TVector sum = default;
            for (var end = chunk + width; chunk < end; chunk += TSimd.Count)
            {
                sum = TSimd.Add(sum, TSimd.Times(TSimd.Load(incident), TSimd.Load(chunk)));
                incident += TSimd.Count;
            }

            entry.AsPair() += TSimd.SumPairs(sum) * conjugate;
        }
    }

    private T* Chunk(int worker) => _chunks + ((long)worker * _chunkElements * _width);

    private T* ReceiverRows(int sample, int receiver) =>
        _receiverRows + (2 * (((long)sample * _receivers) + receiver) * _width);

    private T* Incident(int sample, int element) =>
        _incident + ((((long)(sample % _incidentLink.Samples) * _elements) + element) * _width);

    private TStored* Reflected(int sample, int element) =>
        _reflected + (2 * (_reflectedLink.Start(sample, 0) + ((long)element * _receivers)));
}
