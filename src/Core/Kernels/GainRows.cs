using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace RisGrpc.Core.Kernels;

/// <summary>A row's first gain, and its term in the index of a channel [sample, receiver, row].</summary>
internal readonly record struct GainRow(nint Address, int Channel);

/// <summary>How the gains of a row lie: <paramref name="Stride"/> bytes apart, as floats or as doubles.</summary>
internal readonly unsafe record struct Spacing(nint Stride, bool IsComplex64)
{
    // A page ahead: the processor's own prefetcher stops at the end of each.
    private const int PrefetchBytes = 4096;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> LoadPair(nint address) => Load<Simd128<double>, Vector128<double>, double>(address);

    /// <summary>Single precision reads packed rows only, so only double precision has to gather.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TVector Load<TSimd, TVector, T>(nint address)
        where TSimd : ISimd<TVector, T>
        where TVector : struct
        where T : unmanaged
    {
        if (typeof(T) == typeof(float))
        {
            return TSimd.Load((T*)address);
        }

        if (IsComplex64)
        {
            return TSimd.Gather<float>((byte*)address, Stride);
        }

        if (Stride != sizeof(Complex))
        {
            return TSimd.Gather<double>((byte*)address, Stride);
        }

        // Two factors are read in turns, and the processor's own prefetcher would rest on one during the other.
        if (Sse.IsSupported)
        {
            Sse.Prefetch0((byte*)address + PrefetchBytes);
        }

        return TSimd.Load((T*)address);
    }
}

/// <summary>
/// A link, or the cascade of two, as rows of gains over the elements: one for each sample, transmitter and receiver
/// that it has. The rows lie in the caller's tensor, or in a packed copy in single precision.
/// </summary>
/// <param name="Rows">By sample, then transmitter, then receiver.</param>
/// <param name="Spacing">How each of them lies.</param>
/// <param name="Scale">The power of two that the gains are to be multiplied by.</param>
internal sealed record GainRows(GainRow[] Rows, Spacing Spacing, double Scale);
