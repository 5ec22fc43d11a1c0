using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RisGrpc.Core.Kernels;

/// <summary>A row's first gain, and its term in the index of a channel [sample, receiver, row].</summary>
internal readonly record struct GainRow(nint Address, int Channel);

/// <summary>How the gains of a row lie: <paramref name="Stride"/> bytes apart, as floats or as doubles.</summary>
internal readonly unsafe record struct Spacing(nint Stride, bool IsComplex64)
{
    /// <summary>Single precision reads packed rows only, so only double precision has to gather.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsAdjacent<T>() => typeof(T) == typeof(float) || (!IsComplex64 && Stride == sizeof(Complex));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> LoadPair(nint address) => Load<Simd128<double>, Vector128<double>, double>(address);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TVector Load<TSimd, TVector, T>(nint address)
        where TSimd : ISimd<TVector, T>
        where TVector : struct
        where T : unmanaged
    {
        if (IsAdjacent<T>())
        {
            return Adjacent.Load<TSimd, TVector, T>(address, Stride);
        }

        return IsComplex64
            ? Gathered<float>.Load<TSimd, TVector, T>(address, Stride)
            : Gathered<double>.Load<TSimd, TVector, T>(address, Stride);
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
