using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Kernels;

/// <summary>What the lanes of a product's vectors run over.</summary>
internal enum Lanes
{
    Transmitters,
    Elements,
}

/// <summary>
/// The linear map from the coefficients to the reflected channels [sample, receiver, row], and its adjoint. How it is
/// laid out and how its sums are ordered depend on the shape alone, never on the number of threads.
/// </summary>
internal abstract class ChannelProduct(Cores cores) : IDisposable
{
    // Each thread may need a gradient of its own, so this limits the memory.
    private const int MostThreads = 64;

    // .NET calls 512 bits unaccelerated on processors that slow down for them.
    public static int WidestBits
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (Vector512.IsHardwareAccelerated)
            {
                return 512;
            }

            return Vector256.IsHardwareAccelerated ? 256 : 128;
        }
    }

    /// <summary>The threads that the work pays for, if the cores are free.</summary>
    public int MaxWorkers { get; protected init; }

    /// <summary>The threads that share the call in progress.</summary>
    protected int Workers { get; private set; }

    protected CancellationToken Cancel { get; } = cores.Cancel;

    /// <summary>
    /// The fastest product for these channels. Single precision pays for a packed copy once, and is for products that
    /// are repeated. Double precision reads the large tensor where it lies.
    /// </summary>
    public static ChannelProduct Create(Channels channels, bool single, Cores cores) =>
        Create(channels, single, cores, ChooseLanes(channels.Dimensions, single), WidestBits);

    public static ChannelProduct Create(Channels channels, bool single, Cores cores, Lanes lanes, int bits)
    {
        if (!channels.Dimensions.IsInterpolated)
        {
            return CreateOnPoints(channels, single, cores, lanes, bits);
        }

        var interpolation = channels.Packed.Interpolation(cores.Cancel);
        var onPoints = CreateOnPoints(channels, single, cores, lanes, bits);
        return new InterpolatedProduct(onPoints, interpolation, channels.Dimensions, cores);
    }

    /// <summary>The lanes with the shorter time, in units of the time that the bare arithmetic takes.</summary>
    public static Lanes ChooseLanes(Dimensions size, bool single)
    {
        // Over the transmitters, padding idles lanes, and the coefficients cost about as much as six receivers.
        // Over the elements the time hardly depends on the shape, but double precision has to gather.
        var padding = (double)PaddedRows(size, single) / size.Rows;
        var overTransmitters = padding * (1.1 + (6.0 / size.Receivers));
        var overElements = single ? 1.8 : 3.2;
        return size.IncidentSamples > 0 && size.Receivers >= 6 && overTransmitters < overElements
            ? Lanes.Transmitters
            : Lanes.Elements;
    }

    /// <summary>
    /// An estimate from above of the packed copies and the scratch memory of a product in double precision and, if
    /// asked, one in single precision beside it. For taps, it includes their spectra.
    /// </summary>
    public static long WorkspaceBytes(Dimensions size, bool single)
    {
        var bytes = BytesOfOne(size.AtPoints, single: false) + (single ? BytesOfOne(size.AtPoints, single: true) : 0);
        if (size.SpectrumBytes > 0)
        {
            bytes += size.SpectrumBytes + Spectrum.ScratchBytes(size.Samples);
        }

        if (size.IsInterpolated)
        {
            bytes += Interpolation.Bytes(size.Points, size.Samples) + (2 * InterpolatedProduct.Bytes(size));
        }

        return bytes;
    }

    public static int RoundUp(int count, int step) => (count + step - 1) / step * step;

    /// <summary>reflected[s, u, r] = sum over n of incident[s, r, n] coefficients[n] reflected link[s, n, u].</summary>
    public abstract void Forward(Complex[] coefficients, Complex[] reflected);

    /// <summary>Turns a gradient in the reflected channels into the gradient in the coefficients.</summary>
    public abstract void Adjoint(Complex[] byChannel, Complex[] byCoefficient);

    /// <summary>Adds to <paramref name="reflected"/> the effect of a change in one element's coefficient.</summary>
    public abstract void AddElement(int element, Complex change, Span<Complex> reflected);

    public abstract void Dispose();

    /// <summary>The threads that pay, if each needs this many multiply-adds of whole vectors.</summary>
    protected static int ThreadsWorth(double multiplyAdds, int perThread) =>
        (int)Math.Clamp(multiplyAdds / perThread, 1, MostThreads);

    /// <summary>A power of two that brings the values near 1, and so into the range of single precision.</summary>
    protected static double ScaleOf(Complex[] values) =>
        PackedChannels.PowerOfTwoNear(VectorMath.LargestMagnitude<double>(values.Parts()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static T Narrow<T>(double value)
        where T : unmanaged =>
        typeof(T) == typeof(float) ? Unsafe.BitCast<float, T>((float)value) : Unsafe.BitCast<double, T>(value);

    /// <summary>Runs work(0) to work(Workers - 1).</summary>
    protected void Share(Action<int> work)
    {
        Workers = Math.Min(MaxWorkers, cores.Available);
        cores.For(Workers, work);
    }

    private static int PaddedRows(Dimensions size, bool single) => RoundUp(size.Rows, WidestBits / (single ? 64 : 128));

    private static long BytesOfOne(Dimensions size, bool single)
    {
        var gainBytes = single ? 8L : 16L;
        var incidentColumns = (long)size.IncidentSamples * size.Elements;
        var narrowed = single ? size.ReflectedGains : 0;
        if (ChooseLanes(size, single) == Lanes.Transmitters)
        {
            var columns = incidentColumns + (2L * size.Samples * size.Receivers);
            return gainBytes * (narrowed + (columns * PaddedRows(size, single)));
        }

        var growth = size.IncidentSamples > 0 ? Factors.MostGrowth : 1;
        var incident = incidentColumns * size.Rows;
        var gradients = (long)(Math.Min(MostThreads, Math.Sqrt(size.Links / 8.0)) + 2) * size.Elements;
        var packed = single ? (long)(growth * (narrowed + incident)) : 0;

        // Each link may have an entry in both tables of rows, and a packed row with up to two cache lines of padding.
        var linkBytes = single ? 160L : 32L;
        return (gainBytes * (packed + gradients)) + (linkBytes * size.Links);
    }

    private static ChannelProduct CreateOnPoints(Channels channels, bool single, Cores cores, Lanes lanes, int bits)
    {
        if (lanes == Lanes.Elements && channels.Dimensions.Elements < bits / 64)
        {
            // Too few elements to fill a vector.
            return new ElementProduct<Simd128<double>, Vector128<double>, double>(channels, cores);
        }

        return (single, bits) switch
        {
            (true, 512) => Create<Simd512<float>, Vector512<float>, float>(channels, cores, lanes),
            (true, 256) => Create<Simd256<float>, Vector256<float>, float>(channels, cores, lanes),
            (true, _) => Create<Simd128<float>, Vector128<float>, float>(channels, cores, lanes),
            (false, 512) => Create<Simd512<double>, Vector512<double>, double>(channels, cores, lanes),
            (false, 256) => Create<Simd256<double>, Vector256<double>, double>(channels, cores, lanes),
            (false, _) => Create<Simd128<double>, Vector128<double>, double>(channels, cores, lanes),
        };
    }

    private static ChannelProduct Create<TSimd, TVector, T>(Channels channels, Cores cores, Lanes lanes)
        where TSimd : ISimd<TVector, T>
        where TVector : struct
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (lanes == Lanes.Elements)
        {
            return new ElementProduct<TSimd, TVector, T>(channels, cores);
        }

        if (typeof(T) == typeof(double) && channels.Reflected.IsComplex64)
        {
            return new TransmitterProduct<TSimd, TVector, T, float>(channels, cores);
        }

        return new TransmitterProduct<TSimd, TVector, T, T>(channels, cores);
    }
}
