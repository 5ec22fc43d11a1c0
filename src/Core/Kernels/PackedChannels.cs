using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Kernels;

/// <summary>The copies of the channels that the kernels read. Each is made when it is first needed.</summary>
internal sealed unsafe class PackedChannels(Channels channels) : IDisposable
{
    private Dictionary<(Type, int Width), IDisposable>? _incident;
    private PooledBuffer<float>? _narrowed;
    private Factors? _inPlace;
    private Factors? _packed;
    private Complex[]? _direct;
    private Interpolation? _interpolation;

    /// <summary>Whether single precision has the range for these channels.</summary>
    public bool FitsSingle => channels.Reflected.LargestPart is > 1e-15 and < 1e15;

    /// <summary>The direct link as [sample, receiver, row].</summary>
    public Complex[] Direct
    {
        get
        {
            _direct ??= PackDirect();
            return _direct;
        }
    }

    /// <summary>Scaling by it loses no digit. It and its inverse are finite.</summary>
    public static double PowerOfTwoNear(double value) =>
        value > 0 ? Math.ScaleB(1, Math.Clamp(Math.ILogB(value), -1000, 1000)) : 1;

    /// <summary>Packs the items 0 to count - 1, on as many threads as their gains pay for.</summary>
    public static void Share(Cores cores, long count, long gains, Action<long> pack)
    {
        // Many small shares, since the core that has the tensor in its cache is several times as fast as the others.
        const int GainsPerShare = 10_000;

        // Fewer are packed before another thread has woken.
        const int LeastSharedGains = 100_000;
        var shares = gains < LeastSharedGains ? 1 : (int)Math.Min(count, gains / GainsPerShare);
        cores.For(shares, share =>
        {
            var end = count * (share + 1) / shares;
            for (var item = count * share / shares; item < end; item++)
            {
                cores.Cancel.ThrowIfCancellationRequested();
                pack(item);
            }
        });
    }

    /// <summary>The channels as rows over the elements.</summary>
    public Factors Factors(bool single, Cores cores)
    {
        if (single)
        {
            _packed ??= new Factors(channels, packOn: cores);
            return _packed;
        }

        _inPlace ??= new Factors(channels, packOn: null);
        return _inPlace;
    }

    /// <summary>The reflected link in its own layout, as floats or as it came.</summary>
    public T* Reflected<T>(Cores cores)
        where T : unmanaged
    {
        var link = channels.Reflected;
        if (typeof(T) == typeof(double) || link.IsComplex64)
        {
            return (T*)link.Data;
        }

        _narrowed ??= Filled<float>(2 * link.Count, narrowed => Narrow(narrowed, cores));
        return (T*)_narrowed.Data;
    }

    /// <summary>
    /// The incident link over its scale, as [sample, element, row] with the rows padded to a width of real numbers.
    /// </summary>
    public T* Incident<T>(int width, Cores cores)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        _incident ??= [];
        if (!_incident.TryGetValue((typeof(T), width), out var packed))
        {
            var length = (long)channels.Incident!.Samples * channels.Dimensions.Elements * width;
            packed = Filled<T>(length, buffer => PackIncident(buffer, width, cores));
            _incident[(typeof(T), width)] = packed;
        }

        return ((PooledBuffer<T>)packed).Data;
    }

    /// <summary>The map from the points to the subcarriers.</summary>
    public Interpolation Interpolation(CancellationToken cancel)
    {
        _interpolation ??= new Interpolation(channels.Dimensions.Points, channels.Dimensions.Samples, cancel);
        return _interpolation;
    }

    public void Dispose()
    {
        _interpolation?.Dispose();
        _packed?.Dispose();
        _narrowed?.Dispose();
        foreach (var packed in _incident?.Values ?? Enumerable.Empty<IDisposable>())
        {
            packed.Dispose();
        }
    }

    /// <summary>A copy that is cancelled half-way is neither kept nor leaked.</summary>
    private static PooledBuffer<T> Filled<T>(long length, Action<PooledBuffer<T>> fill)
        where T : unmanaged
    {
        var buffer = new PooledBuffer<T>(length);
        try
        {
            fill(buffer);
            return buffer;
        }
        catch
        {
            buffer.Dispose();
            throw;
        }
    }

    private void Narrow(PooledBuffer<float> narrowed, Cores cores)
    {
        // The real numbers between two checks for cancellation.
        const int Slice = 1 << 15;
        var link = channels.Reflected;
        Share(cores, ((2 * link.Count) + Slice - 1) / Slice, link.Count, slice =>
        {
            var first = slice * Slice;
            var length = (int)Math.Min(Slice, (2 * link.Count) - first);
            TensorPrimitives.ConvertTruncating(
                new ReadOnlySpan<double>((double*)link.Data + first, length),
                new Span<float>(narrowed.Data + first, length));
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex[] PackDirect()
    {
        var size = channels.Dimensions;
        var link = channels.Direct;
        var receivers = size.Receivers;
        var rows = size.Rows;
        var packed = new Complex[size.Links];
        for (var sample = 0; sample < size.Samples; sample++)
        {
            for (var row = 0; row < rows; row++)
            {
                var start = link.Start(sample, row);
                for (var receiver = 0; receiver < receivers; receiver++)
                {
                    packed[(((sample * receivers) + receiver) * rows) + row] = link[start + receiver];
                }
            }
        }

        return packed;
    }

    private void PackIncident<T>(PooledBuffer<T> packed, int width, Cores cores)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        const int ElementsInCache = 64;
        var samples = channels.Incident!.Samples;
        var elements = channels.Dimensions.Elements;
        var runs = (elements + ElementsInCache - 1) / ElementsInCache;
        Share(cores, (long)samples * runs, (long)samples * elements * channels.Dimensions.Rows, item =>
        {
            var sample = (int)(item / runs);
            var first = (int)(item % runs) * ElementsInCache;
            var block = packed.Data + ((((long)sample * elements) + first) * width);
            PackIncidentRun(sample, first, Math.Min(ElementsInCache, elements - first), block, width);
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackIncidentRun<T>(int sample, int first, int count, T* block, int width)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var link = channels.Incident!;
        var scale = 1 / link.Scale;
        new Span<T>(block, count * width).Clear();
        for (var row = 0; row < channels.Dimensions.Rows; row++)
        {
            var start = link.Start(sample, row) + first;
            var target = block + (2 * row);
            for (var element = 0; element < count; element++)
            {
                var gain = link[start + element];
                target[0] = T.CreateTruncating(gain.Real * scale);
                target[1] = T.CreateTruncating(gain.Imaginary * scale);
                target += width;
            }
        }
    }
}
