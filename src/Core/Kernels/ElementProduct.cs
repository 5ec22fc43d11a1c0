using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// The channel product with the lanes over the elements, for cascaded channels and for few transmitters or receivers.
/// With a and b the two <see cref="Factors"/>, the rows w = a coefficients are weighed first, and each channel is the
/// dot product of a row of w and a row of b. The adjoint runs the same two steps backwards.
/// </summary>
/// <remarks>
/// The rows of b are cut into parts by the shape alone. Each part has a gradient of its own, and these are added in
/// order, so the number of threads changes no bit. Where the elements do not fill the last vector, it is a chunk of its
/// own that moves back to fit, and the lanes that it repeats get the coefficient 0.
/// </remarks>
internal sealed unsafe class ElementProduct<TSimd, TVector, T> : ChannelProduct
    where TSimd : ISimd<TVector, T>
    where TVector : struct
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // The rows of b that one pass reads. Their eight sums hide the latency of the multiply-adds.
    private const int Tile = 4;

    // A chunk of elements of w and of one tile stays in the first-level cache, unless it would get too short to pay
    // for adding up the lanes.
    private const int ChunkBytes = 32 * 1024;
    private const int MinChunkVectors = 32;

    // About 10 microseconds. A second core also brings its own cache.
    private const int MultiplyAddsPerThread = 30_000;

    private static readonly GainRow[] NoFactor = [default];

    private readonly Factors _factors;
    private readonly int _elements;
    private readonly int _parts;

    // The rows of a and of b, and how many of them each group has.
    private readonly GainRow[] _few;
    private readonly GainRow[] _many;
    private readonly int _fewPerGroup;
    private readonly int _manyPerGroup;

    // Of a row padded to whole vectors, and of a chunk of it. Lengths count real numbers.
    private readonly int _length;
    private readonly int _chunkLength;

    // One block holds the coefficients, a gradient for each part, and a chunk of w for each worker.
    private readonly PooledBuffer<T> _memory;
    private readonly T* _coefficients;
    private readonly T* _gradients;
    private readonly T* _chunks;

    // Made once, so that a call allocates no delegate.
    private readonly Action<int> _forwardShare;
    private readonly Action<int> _adjointShare;

    // The arguments of the call in progress.
    private Complex[] _channels = [];
    private double _scale;

    public ElementProduct(Channels channels, Cores cores)
        : base(cores)
    {
        _elements = channels.Dimensions.Elements;
        _factors = channels.Packed.Factors(single: typeof(T) == typeof(float), cores);
        _few = _factors.Few?.Rows ?? NoFactor;
        _many = _factors.Many.Rows;
        _fewPerGroup = _few.Length / _factors.Groups;
        _manyPerGroup = _many.Length / _factors.Groups;

        _length = RoundUp(2 * _elements, TSimd.Count);
        var rowsInCache = _fewPerGroup + (_fewPerGroup > 1 ? Tile : 1);
        var chunkVectors = Math.Max(MinChunkVectors, ChunkBytes / (rowsInCache * TSimd.Count * sizeof(T)));
        var chunks = Math.Max(1, ((Whole / TSimd.Count) + chunkVectors - 1) / chunkVectors);
        _chunkLength = RoundUp((Whole + chunks - 1) / chunks, TSimd.Count);

        // Adding up the parts' gradients is not shared, so it limits their number.
        var links = channels.Dimensions.AtPoints.Links;
        var threads = ThreadsWorth(2.0 * links * _length / TSimd.Count, MultiplyAddsPerThread);
        var parts = Math.Min(threads, Math.Sqrt(links / 8));
        _parts = 1 << BitOperations.Log2((uint)Math.Min(parts, _many.Length / Tile));
        MaxWorkers = Math.Min(_parts, cores.MaxThreads);

        _memory = new PooledBuffer<T>(((1L + _parts) * _length) + ((long)MaxWorkers * _fewPerGroup * _chunkLength));
        _coefficients = _memory.Data;
        _gradients = _coefficients + _length;
        _chunks = _gradients + ((long)_parts * _length);
        new Span<T>(_coefficients, _length).Clear();
        _forwardShare = ForwardShare;
        _adjointShare = AdjointShare;
    }

    /// <summary>The real numbers of the elements that fill whole vectors.</summary>
    private int Whole => 2 * _elements / TSimd.Count * TSimd.Count;

    /// <summary>The lanes that the last vector repeats.</summary>
    private int Repeated => _length - (2 * _elements);

    public override void Forward(Complex[] coefficients, Complex[] reflected)
    {
        var parts = coefficients.Parts()[..(2 * _elements)];
        var narrowed = new Span<T>(_coefficients, _length);
        TensorPrimitives.ConvertTruncating(parts[..Whole], narrowed);
        TensorPrimitives.ConvertTruncating(parts[Whole..], narrowed[(Whole + Repeated)..]);
        Array.Clear(reflected);
        _channels = reflected;
        _scale = _factors.Scale;
        Share(_forwardShare);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Adjoint(Complex[] byChannel, Complex[] byCoefficient)
    {
        var scale = ScaleOf(byChannel);
        _channels = byChannel;
        _scale = 1 / scale;
        Share(_adjointShare);

        // TensorPrimitives.Add would run unoptimised through a server's first solves, and take 5% of each.
        var term = _gradients + _length;
        for (var part = 1; part < _parts; part++)
        {
            for (var total = _gradients; total < _gradients + _length; total += TSimd.Count)
            {
                TSimd.Store(TSimd.Add(TSimd.Load(total), TSimd.Load(term)), total);
                term += TSimd.Count;
            }
        }

        // The parts hold the conjugate of the gradient.
        var sum = new Span<T>(_gradients, _length);
        sum[(Whole + Repeated)..].CopyTo(sum[Whole..]);
        var conjugate = Vector128.Create(scale, -scale) * _factors.Scale;
        var source = _gradients;
        foreach (ref var entry in byCoefficient.AsSpan(0, _elements))
        {
            entry.AsPair() = Pair.Load(source) * conjugate;
            source += 2;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddElement(int element, Complex change, Span<Complex> reflected)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)element, (uint)_elements);
        var scaled = Pair.Of(change) * _factors.Scale;
        var spacing = _factors.Many.Spacing;
        for (var index = 0; index < _few.Length; index++)
        {
            var few = _few[index];
            var weight = scaled;
            if (_factors.Few is { Spacing: var fewSpacing })
            {
                weight = Pair.Times(scaled, fewSpacing.LoadPair(few.Address + (element * fewSpacing.Stride)));
            }

            foreach (var row in _many.AsSpan(index / _fewPerGroup * _manyPerGroup, _manyPerGroup))
            {
                var gain = spacing.LoadPair(row.Address + (element * spacing.Stride));
                reflected[few.Channel + row.Channel].AsPair() += Pair.Times(weight, gain);
            }
        }
    }

    public override void Dispose() => _memory.Dispose();

    private int FirstPart(int worker) => _parts * worker / Workers;

    private int FirstRow(int part) =>
        part == _parts ? _many.Length : (int)((long)_many.Length * part / _parts / Tile * Tile);

    private T* Chunk(int worker) => _chunks + ((long)worker * _fewPerGroup * _chunkLength);

    /// <summary>They are in the caller's cache, and a helper would wait for them once in each tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PrefetchChannels(int worker)
    {
        const int ChannelsPerLine = 4;

        // 256 kB. More would push the first ones out of the second-level cache.
        const int MostChannels = 16 * 1024;
        if (worker > 0 && Sse.IsSupported)
        {
            var first = _many[FirstRow(FirstPart(worker))].Channel;
            var count = Math.Min(_channels.Length / Workers, MostChannels);
            for (var index = first; index < Math.Min(first + count, _channels.Length); index += ChannelsPerLine)
            {
                Sse.Prefetch1(Unsafe.AsPointer(ref _channels[index]));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ForwardShare(int worker)
    {
        PrefetchChannels(worker);
        var first = FirstRow(FirstPart(worker));
        var end = FirstRow(FirstPart(worker + 1));
        while (first < end)
        {
            var group = first / _manyPerGroup;
            var rows = _many.AsSpan(first..Math.Min(end, (group + 1) * _manyPerGroup));
            var few = _few.AsSpan(group * _fewPerGroup, _fewPerGroup);
            var start = 0;
            while (start < _length)
            {
                var length = start < Whole ? Math.Min(_chunkLength, Whole - start) : TSimd.Count;
                var weights = _factors.Few is null ? _coefficients + start : Weigh(few, start, length, Chunk(worker));
                for (var tile = 0; tile < rows.Length; tile += Tile)
                {
                    Cancel.ThrowIfCancellationRequested();
                    for (var index = 0; index < few.Length; index++)
                    {
                        Dot(rows[tile..], few[index].Channel, start, length, weights + (index * length));
                    }
                }

                start += length;
            }

            first += rows.Length;
        }
    }

    /// <summary>From the last row to the first, so each direction begins with what the other left in cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AdjointShare(int worker)
    {
        PrefetchChannels(worker);
        for (var part = FirstPart(worker + 1) - 1; part >= FirstPart(worker); part--)
        {
            var gradient = _gradients + ((long)part * _length);
            new Span<T>(gradient, _length).Clear();
            var first = FirstRow(part);
            var end = FirstRow(part + 1);
            while (first < end)
            {
                var group = (end - 1) / _manyPerGroup;
                var rows = _many.AsSpan(Math.Max(first, group * _manyPerGroup)..end);
                AdjointRows(rows, _few.AsSpan(group * _fewPerGroup, _fewPerGroup), Chunk(worker), gradient);
                end -= rows.Length;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AdjointRows(Span<GainRow> rows, Span<GainRow> few, T* chunk, T* gradient)
    {
        var end = _length;
        while (end > 0)
        {
            var length = end > Whole ? TSimd.Count : Math.Min(_chunkLength, end);
            var start = end - length;
            var sums = gradient + start;
            if (_factors.Few is not null)
            {
                sums = chunk;
                new Span<T>(sums, few.Length * length).Clear();
            }

            for (var tile = (rows.Length - 1) / Tile * Tile; tile >= 0; tile -= Tile)
            {
                Cancel.ThrowIfCancellationRequested();
                for (var index = 0; index < few.Length; index++)
                {
                    Combine(rows[tile..], few[index].Channel, start, length, sums + (index * length));
                }
            }

            if (_factors.Few is not null)
            {
                Contract(few, start, length, sums, gradient + start);
            }

            end = start;
        }
    }

    /// <summary>w[i, n] = a[i, n] coefficients[n].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T* Weigh(Span<GainRow> few, int start, int length, T* weights)
    {
        var target = weights;
        foreach (var row in few)
        {
            var walk = Walk(_factors.Few!, start);
            var from = _coefficients + start;
            for (var end = from + length; from < end; from += TSimd.Count)
            {
                TSimd.Store(TSimd.Times(walk.Load(row.Address), TSimd.Load(from)), target);
                target += TSimd.Count;
                walk.Next();
            }
        }

        return weights;
    }

    /// <summary>channel[i, j] += sum over n of w[i, n] b[j, n], for one row i and the first tile of rows j.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Dot(Span<GainRow> rows, int channel, int start, int length, T* weights)
    {
        var spacing = _factors.Many.Spacing;
        if (spacing.IsAdjacent<T>())
        {
            Dot<Adjacent>(rows, channel, start, length, weights);
        }
        else if (spacing.IsComplex64)
        {
            Dot<Gathered<float>>(rows, channel, start, length, weights);
        }
        else
        {
            Dot<Gathered<double>>(rows, channel, start, length, weights);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Dot<TLayout>(Span<GainRow> rows, int channel, int start, int length, T* weights)
        where TLayout : IGainLayout
    {
        // The products with the real parts of w, and with its imaginary parts.
        TVector x0 = default;
        TVector x1 = default;
        TVector x2 = default;
        TVector x3 = default;
        TVector y0 = default;
        TVector y1 = default;
        TVector y2 = default;
        TVector y3 = default;
        var b0 = Address(rows, 0);
        var b1 = Address(rows, 1);
        var b2 = Address(rows, 2);
        var b3 = Address(rows, 3);
        var walk = Walk(_factors.Many, start);
        for (var end = weights + length; weights < end; weights += TSimd.Count)
        {
            var real = TSimd.Reals(TSimd.Load(weights));
            var imaginary = TSimd.Imaginaries(TSimd.Load(weights));
            MultiplyAdd(walk.Load<TLayout>(b0), real, imaginary, ref x0, ref y0);
            if (rows.Length > 1)
            {
                MultiplyAdd(walk.Load<TLayout>(b1), real, imaginary, ref x1, ref y1);
                MultiplyAdd(walk.Load<TLayout>(b2), real, imaginary, ref x2, ref y2);
                MultiplyAdd(walk.Load<TLayout>(b3), real, imaginary, ref x3, ref y3);
            }

            walk.Next();
        }

        AddChannel(rows, 0, channel, x0, y0);
        AddChannel(rows, 1, channel, x1, y1);
        AddChannel(rows, 2, channel, x2, y2);
        AddChannel(rows, 3, channel, x3, y3);
    }

    /// <summary>sums[i, n] += sum over j of conj(byChannel[i, j]) b[j, n], for the same rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Combine(Span<GainRow> rows, int channel, int start, int length, T* sums)
    {
        var spacing = _factors.Many.Spacing;
        if (spacing.IsAdjacent<T>())
        {
            Combine<Adjacent>(rows, channel, start, length, sums);
        }
        else if (spacing.IsComplex64)
        {
            Combine<Gathered<float>>(rows, channel, start, length, sums);
        }
        else
        {
            Combine<Gathered<double>>(rows, channel, start, length, sums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Combine<TLayout>(Span<GainRow> rows, int channel, int start, int length, T* sums)
        where TLayout : IGainLayout
    {
        Conjugate(rows, 0, channel, out var real0, out var imaginary0);
        Conjugate(rows, 1, channel, out var real1, out var imaginary1);
        Conjugate(rows, 2, channel, out var real2, out var imaginary2);
        Conjugate(rows, 3, channel, out var real3, out var imaginary3);
        var b0 = Address(rows, 0);
        var b1 = Address(rows, 1);
        var b2 = Address(rows, 2);
        var b3 = Address(rows, 3);
        var walk = Walk(_factors.Many, start);
        for (var end = sums + length; sums < end; sums += TSimd.Count)
        {
            var x = TSimd.Load(sums);
            TVector y = default;
            MultiplyAdd(walk.Load<TLayout>(b0), real0, imaginary0, ref x, ref y);
            if (rows.Length > 1)
            {
                MultiplyAdd(walk.Load<TLayout>(b1), real1, imaginary1, ref x, ref y);
                MultiplyAdd(walk.Load<TLayout>(b2), real2, imaginary2, ref x, ref y);
                MultiplyAdd(walk.Load<TLayout>(b3), real3, imaginary3, ref x, ref y);
            }

            TSimd.Store(TSimd.Add(x, TSimd.TimesI(y)), sums);
            walk.Next();
        }
    }

    /// <summary>gradient[n] += sum over i of a[i, n] sums[i, n].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Contract(Span<GainRow> few, int start, int length, T* sums, T* gradient)
    {
        foreach (var row in few)
        {
            var walk = Walk(_factors.Few!, start);
            var end = gradient + length;
            for (var target = gradient; target < end; target += TSimd.Count)
            {
                var term = TSimd.Times(walk.Load(row.Address), TSimd.Load(sums));
                TSimd.Store(TSimd.Add(TSimd.Load(target), term), target);
                sums += TSimd.Count;
                walk.Next();
            }
        }
    }

    /// <summary>A tile that is not full repeats its first row, and drops the result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Address(Span<GainRow> rows, int index) => rows[index < rows.Length ? index : 0].Address;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MultiplyAdd(TVector gains, TVector real, TVector imaginary, ref TVector x, ref TVector y)
    {
        x = TSimd.MultiplyAdd(gains, real, x);
        y = TSimd.MultiplyAdd(gains, imaginary, y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddChannel(Span<GainRow> rows, int index, int channel, TVector x, TVector y)
    {
        if (index < rows.Length)
        {
            var sum = TSimd.SumPairs(TSimd.Add(x, TSimd.TimesI(y)));
            _channels[channel + rows[index].Channel].AsPair() += sum * _scale;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Conjugate(Span<GainRow> rows, int index, int channel, out TVector real, out TVector imaginary)
    {
        var value = index < rows.Length ? _channels[channel + rows[index].Channel] : default;
        real = TSimd.Broadcast(Narrow<T>(value.Real * _scale));
        imaginary = TSimd.Broadcast(Narrow<T>(value.Imaginary * -_scale));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private RowWalk Walk(GainRows rows, int start) =>
        new(rows.Spacing, Math.Min(start / 2, _elements - (TSimd.Count / 2)));

    /// <summary>Steps along rows of gains, one vector at a time.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private struct RowWalk(Spacing spacing, int firstElement)
    {
        private nint _offset = firstElement * spacing.Stride;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly TVector Load(nint row) => spacing.Load<TSimd, TVector, T>(row + _offset);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly TVector Load<TLayout>(nint row)
            where TLayout : IGainLayout => TLayout.Load<TSimd, TVector, T>(row + _offset, spacing.Stride);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Next() =>
            _offset += typeof(T) == typeof(float) ? sizeof(float) * TSimd.Count : TSimd.Count / 2 * spacing.Stride;
    }
}
