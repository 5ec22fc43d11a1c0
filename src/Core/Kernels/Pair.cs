using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RisGrpc.Core.Kernels;

/// <summary>One complex number in double precision, held in one register as (real, imaginary).</summary>
internal static unsafe class Pair
{
    /// <summary>Reads two floats or two doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Load<T>(T* source)
        where T : unmanaged => typeof(T) == typeof(float)
            ? Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(double*)source).AsSingle())
            : Vector128.Load((double*)source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Of(Complex value) => Vector128.Create(value.Real, value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Vector128<double> AsPair(this ref Complex value) =>
        ref Unsafe.As<Complex, Vector128<double>>(ref value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Times(Vector128<double> left, Vector128<double> right) =>
        Simd128<double>.Times(left, right);
}
