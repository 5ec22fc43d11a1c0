using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// The channels as <see cref="ElementProduct{TSimd,TVector,T}"/> reads them. A cascaded gain is the product of a row
/// of <see cref="Many"/> and, unless the two are multiplied out, a row of <see cref="Few"/> in the same group.
/// </summary>
internal sealed unsafe class Factors : IDisposable
{
    /// <summary>How much larger than its factors a packed cascade may be, since it saves the weighing.</summary>
    public const double MostGrowth = 2;

    private const int PackedBytes = 2 * sizeof(float);
    private const int CacheLine = 64;

    // Far enough ahead to hide the latency of the memory.
    private const int PrefetchBytes = 2048;

    private readonly Dimensions _size;
    private readonly List<IDisposable> _copies = [];

    /// <param name="channels">Their tensors must outlive this.</param>
    /// <param name="packOn">The cores that make packed copies, or null to read the tensors in place.</param>
    public Factors(Channels channels, Cores? packOn)
    {
        _size = channels.Dimensions.AtPoints;
        try
        {
            if (channels.Incident is not { } incidentLink)
            {
                Many = Rows(new Factor(channels.Reflected, _size.Rows, _size.Receivers), packOn);
                return;
            }

            var incident = new Factor(incidentLink, _size.Rows, 1);
            var reflected = new Factor(channels.Reflected, 1, _size.Receivers);
            var cascade = reflected with { Transmitters = _size.Rows, Times = incidentLink };
            var limit = MostGrowth * (incident.StoredRows + reflected.StoredRows);
            if (packOn is not null && cascade.StoredRows <= limit)
            {
                Many = Rows(cascade, packOn);
                return;
            }

            var incidentHasFewer = incident.DistinctRows <= reflected.DistinctRows;
            var few = incidentHasFewer ? incident : reflected;
            var many = incidentHasFewer ? reflected : incident;
            Groups = few.Samples;
            Many = Rows(many, packOn);
            Few = Rows(few, packOn, isFew: true);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    private delegate void Packer(Factor factor, int block, int first, int end, byte* target, nint pitch);

    public GainRows Many { get; }

    public GainRows? Few { get; }

    /// <summary>The samples if <see cref="Few"/> varies over them, or else 1.</summary>
    public int Groups { get; } = 1;

    public double Scale => Many.Scale * (Few?.Scale ?? 1);

    public void Dispose() => _copies.ForEach(copy => copy.Dispose());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private GainRows Rows(Factor factor, Cores? packOn, bool isFew = false)
    {
        var link = factor.Link;
        var receivers = factor.Receivers;
        var samples = isFew ? factor.Samples : _size.Samples;

        // The rows of one sample and transmitter are a block.
        var start = (nint)link.Data;
        nint nextReceiver = link.IsComplex64 ? PackedBytes : sizeof(Complex);
        var nextBlock = nextReceiver * receivers * _size.Elements;
        var spacing = new Spacing(nextReceiver * receivers, link.IsComplex64);
        var scale = 1.0;
        if (packOn is not null)
        {
            // An odd number of cache lines, so that the same element of many rows does not fall into one cache set.
            nextReceiver = ChannelProduct.RoundUp(_size.Elements * PackedBytes, CacheLine) | CacheLine;
            nextBlock = nextReceiver * receivers;
            start = Pack(factor, nextReceiver, packOn);
            spacing = new Spacing(PackedBytes, IsComplex64: true);
            scale = link.Scale * (factor.Times?.Scale ?? 1);
        }

        var rows = new GainRow[samples * factor.Transmitters * receivers];
        var storedSamples = factor.Samples;
        var storedTransmitters = factor.StoredTransmitters;
        var perReceiver = _size.Rows;
        var perSample = isFew ? 0 : _size.Receivers * _size.Rows;
        var next = 0;
        for (var sample = 0; sample < samples; sample++)
        {
            for (var transmitter = 0; transmitter < factor.Transmitters; transmitter++)
            {
                var block = (sample % storedSamples * storedTransmitters) + (transmitter % storedTransmitters);
                for (var receiver = 0; receiver < receivers; receiver++)
                {
                    var address = start + (block * nextBlock) + (receiver * nextReceiver);
                    var channel = (sample * perSample) + (receiver * perReceiver) + transmitter;
                    rows[next] = new GainRow(address, channel);
                    next++;
                }
            }
        }

        return new GainRows(rows, spacing, scale);
    }

    private nint Pack(Factor factor, nint pitch, Cores cores)
    {
        var copy = new PooledBuffer<byte>(factor.StoredRows * pitch);
        _copies.Add(copy);

        // Rows are packed a run of elements at a time, so that one long block is shared among threads too.
        const int Run = 1024;
        var runs = (_size.Elements + Run - 1) / Run;
        var blocks = factor.Samples * factor.StoredTransmitters;

        // A run must fill a vector, and the widest holds four gains.
        var bits = _size.Elements < 4 ? 128 : ChannelProduct.WidestBits;
        Packer pack = bits switch
        {
            512 => PackerOf<Simd512<double>, Vector512<double>>(factor),
            256 => PackerOf<Simd256<double>, Vector256<double>>(factor),
            _ => PackerOf<Simd128<double>, Vector128<double>>(factor),
        };
        PackedChannels.Share(cores, (long)blocks * runs, factor.StoredRows * _size.Elements, item =>
        {
            var block = (int)(item / runs);
            var first = (int)(item % runs) * Run;
            var target = copy.Data + (block * pitch * factor.Receivers);
            pack(factor, block, first, Math.Min(first + Run, _size.Elements), target, pitch);
        });
        return (nint)copy.Data;
    }

    private static Packer PackerOf<TSimd, TVector>(Factor factor)
        where TSimd : ISimd<TVector, double>
        where TVector : struct => factor switch
        {
            { Link.IsComplex64: true } => PackRun<TSimd, TVector, Gathered<float>>,
            { Receivers: 1 } => PackRun<TSimd, TVector, Adjacent>,
            _ => PackRun<TSimd, TVector, Gathered<double>>,
        };

    /// <summary>Transposes a block's [element, receiver] gains, multiplies them if asked, and narrows them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PackRun<TSimd, TVector, TLayout>(
        Factor factor, int block, int first, int end, byte* target, nint pitch)
        where TSimd : ISimd<TVector, double>
        where TVector : struct
        where TLayout : IGainLayout
    {
        var (sample, transmitter) = Math.DivRem(block, factor.StoredTransmitters);
        var link = factor.Link;
        var times = factor.Times;
        var step = TSimd.Count / 2;
        var (source, spacing) = Locate(link, sample, transmitter, factor.Receivers);
        var (weights, weightSpacing) = times is null ? default : Locate(times, sample, transmitter, 1);
        var scale = TSimd.Broadcast(1 / link.Scale);
        var weightScale = TSimd.Broadcast(1 / (times?.Scale ?? 1));
        var nextReceiver = spacing.Stride / factor.Receivers;
        var ahead = source + (first * spacing.Stride) + Math.Max(PrefetchBytes, 2 * step * spacing.Stride);
        for (nint next = first; next < end; next += step)
        {
            // The last vector moves back to fit.
            var element = Math.Min(next, end - step);
            TVector weight = default;
            if (times is not null)
            {
                var address = weights + (element * weightSpacing.Stride);
                weight = TSimd.Multiply(weightSpacing.Load<TSimd, TVector, double>(address), weightScale);
            }

            var row = target + (element * PackedBytes);
            var from = source + (element * spacing.Stride);
            for (var last = from + spacing.Stride; from < last; from += nextReceiver)
            {
                if (Sse.IsSupported)
                {
                    // The receivers' steps together cover the block in order, a vector's bytes at a time.
                    Sse.Prefetch0((byte*)ahead);
                    ahead += step * nextReceiver;
                }

                var gains = TSimd.Multiply(TLayout.Load<TSimd, TVector, double>(from, spacing.Stride), scale);
                TSimd.StoreNarrowed(times is null ? gains : TSimd.Times(gains, weight), (float*)row);
                row += pitch;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (nint Address, Spacing Spacing) Locate(Link link, int sample, int transmitter, int receivers)
    {
        nint bytes = link.IsComplex64 ? PackedBytes : sizeof(Complex);
        var address = (nint)link.Data + ((nint)link.Start(sample, transmitter) * bytes);
        return (address, new Spacing(bytes * receivers, link.IsComplex64));
    }

    /// <summary>A link's rows for some transmitters and receivers, perhaps times the incident link.</summary>
    private readonly record struct Factor(Link Link, int Transmitters, int Receivers, Link? Times = null)
    {
        public int Samples => Math.Max(Link.Samples, Times?.Samples ?? 1);

        public int StoredTransmitters => (Times ?? Link).Rows;

        public long StoredRows => (long)Samples * StoredTransmitters * Receivers;

        public long DistinctRows => (long)Samples * Transmitters * Receivers;
    }
}
