using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// A <see cref="Spacing"/> that the compiler sees as a constant. An inner loop that asks for it at each load takes
/// up to a half longer.
/// </summary>
internal interface IGainLayout
{
    /// <summary>Reads a vector of gains that are <paramref name="stride"/> bytes apart.</summary>
    static abstract TVector Load<TSimd, TVector, T>(nint address, nint stride)
        where TSimd : ISimd<TVector, T>
        where TVector : struct
        where T : unmanaged;
}

/// <summary>The gains lie side by side, in the precision of the vector.</summary>
internal readonly unsafe struct Adjacent : IGainLayout
{
    // A page ahead: the processor's own prefetcher stops at the end of each.
    private const int PrefetchBytes = 4096;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TVector Load<TSimd, TVector, T>(nint address, nint stride)
        where TSimd : ISimd<TVector, T>
        where TVector : struct
        where T : unmanaged
    {
        // Two factors are read in turns, and the processor's own prefetcher would rest on one during the other.
        if (typeof(T) == typeof(double) && Sse.IsSupported)
        {
            Sse.Prefetch0((byte*)address + PrefetchBytes);
        }

        return TSimd.Load((T*)address);
    }
}

/// <summary>The gains are gathered one by one, into a vector of doubles.</summary>
internal readonly unsafe struct Gathered<TStored> : IGainLayout
    where TStored : unmanaged
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TVector Load<TSimd, TVector, T>(nint address, nint stride)
        where TSimd : ISimd<TVector, T>
        where TVector : struct
        where T : unmanaged => TSimd.Gather<TStored>((byte*)address, stride);
}
