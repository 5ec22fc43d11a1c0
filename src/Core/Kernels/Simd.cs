using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// What the kernels need of a vector of floats or doubles, so that one source serves every width. Complex numbers lie
/// in the lanes as (real, imaginary) pairs.
/// </summary>
internal unsafe interface ISimd<TVector, T>
    where TVector : struct
    where T : unmanaged
{
    static abstract int Count { get; }

    static abstract TVector Load(T* source);

    /// <summary>Reads pairs that are <paramref name="stride"/> bytes apart. For vectors of doubles only.</summary>
    static abstract TVector Gather<TStored>(byte* source, nint stride)
        where TStored : unmanaged;

    static abstract void Store(TVector value, T* destination);

    /// <summary>Stores a vector of doubles as floats.</summary>
    static abstract void StoreNarrowed(TVector value, float* destination);

    static abstract TVector Broadcast(T value);

    static abstract TVector Add(TVector left, TVector right);

    static abstract TVector Multiply(TVector left, TVector right);

    static abstract TVector MultiplyAdd(TVector left, TVector right, TVector addend);

    /// <summary>The sum of the complex numbers, in double precision.</summary>
    static abstract Vector128<double> SumPairs(TVector value);

    /// <summary>Each pair's real part in both of its lanes.</summary>
    static abstract TVector Reals(TVector value);

    static abstract TVector Imaginaries(TVector value);

    static abstract TVector TimesI(TVector value);

    /// <summary>The complex products.</summary>
    static abstract TVector Times(TVector left, TVector right);
}

internal readonly unsafe struct Simd128<T> : ISimd<Vector128<T>, T>
    where T : unmanaged
{
    public static int Count => Vector128<T>.Count;

    public static Vector128<T> Load(T* source) => Vector128.Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> Gather<TStored>(byte* source, nint stride)
        where TStored : unmanaged => Pair.Load((TStored*)source).As<double, T>();

    public static void Store(Vector128<T> value, T* destination) => value.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreNarrowed(Vector128<T> value, float* destination) =>
        *(double*)destination = Vector128.Narrow(value.AsDouble(), default).AsDouble().ToScalar();

    public static Vector128<T> Broadcast(T value) => Vector128.Create(value);

    public static Vector128<T> Add(Vector128<T> left, Vector128<T> right) => left + right;

    public static Vector128<T> Multiply(Vector128<T> left, Vector128<T> right) => left * right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> MultiplyAdd(Vector128<T> left, Vector128<T> right, Vector128<T> addend) =>
        typeof(T) == typeof(float)
            ? Vector128.MultiplyAddEstimate(left.AsSingle(), right.AsSingle(), addend.AsSingle()).As<float, T>()
            : Vector128.MultiplyAddEstimate(left.AsDouble(), right.AsDouble(), addend.AsDouble()).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> SumPairs(Vector128<T> value) => typeof(T) == typeof(float)
        ? Vector128.WidenLower(value.AsSingle()) + Vector128.WidenUpper(value.AsSingle())
        : value.AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> Reals(Vector128<T> value) => typeof(T) == typeof(float)
        ? Vector128.Shuffle(value.AsSingle(), Vector128<int>.Indices & ~Vector128<int>.One).As<float, T>()
        : Vector128.Shuffle(value.AsDouble(), Vector128<long>.Indices & ~Vector128<long>.One).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> Imaginaries(Vector128<T> value) => typeof(T) == typeof(float)
        ? Vector128.Shuffle(value.AsSingle(), Vector128<int>.Indices | Vector128<int>.One).As<float, T>()
        : Vector128.Shuffle(value.AsDouble(), Vector128<long>.Indices | Vector128<long>.One).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> TimesI(Vector128<T> value) => typeof(T) == typeof(float)
        ? (Vector128.Shuffle(value.AsSingle(), Vector128<int>.Indices ^ Vector128<int>.One) ^
            Vector128.Create(0x8000_0000L).AsSingle()).As<float, T>()
        : (Vector128.Shuffle(value.AsDouble(), Vector128<long>.Indices ^ Vector128<long>.One) ^
            Vector128.Create(-0.0, 0.0)).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> Times(Vector128<T> left, Vector128<T> right) =>
        MultiplyAdd(TimesI(left), Imaginaries(right), left * Reals(right));
}

internal readonly unsafe struct Simd256<T> : ISimd<Vector256<T>, T>
    where T : unmanaged
{
    public static int Count => Vector256<T>.Count;

    public static Vector256<T> Load(T* source) => Vector256.Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Gather<TStored>(byte* source, nint stride)
        where TStored : unmanaged => Simd128<T>.Gather<TStored>(source, stride).ToVector256Unsafe()
            .WithUpper(Simd128<T>.Gather<TStored>(source + stride, stride));

    public static void Store(Vector256<T> value, T* destination) => value.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreNarrowed(Vector256<T> value, float* destination) =>
        Vector128.Narrow(value.AsDouble().GetLower(), value.AsDouble().GetUpper()).Store(destination);

    public static Vector256<T> Broadcast(T value) => Vector256.Create(value);

    public static Vector256<T> Add(Vector256<T> left, Vector256<T> right) => left + right;

    public static Vector256<T> Multiply(Vector256<T> left, Vector256<T> right) => left * right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> MultiplyAdd(Vector256<T> left, Vector256<T> right, Vector256<T> addend) =>
        typeof(T) == typeof(float)
            ? Vector256.MultiplyAddEstimate(left.AsSingle(), right.AsSingle(), addend.AsSingle()).As<float, T>()
            : Vector256.MultiplyAddEstimate(left.AsDouble(), right.AsDouble(), addend.AsDouble()).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> SumPairs(Vector256<T> value) =>
        Simd128<T>.SumPairs(value.GetLower() + value.GetUpper());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Reals(Vector256<T> value) => typeof(T) == typeof(float)
        ? Vector256.Shuffle(value.AsSingle(), Vector256<int>.Indices & ~Vector256<int>.One).As<float, T>()
        : Vector256.Shuffle(value.AsDouble(), Vector256<long>.Indices & ~Vector256<long>.One).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Imaginaries(Vector256<T> value) => typeof(T) == typeof(float)
        ? Vector256.Shuffle(value.AsSingle(), Vector256<int>.Indices | Vector256<int>.One).As<float, T>()
        : Vector256.Shuffle(value.AsDouble(), Vector256<long>.Indices | Vector256<long>.One).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> TimesI(Vector256<T> value) => typeof(T) == typeof(float)
        ? (Vector256.Shuffle(value.AsSingle(), Vector256<int>.Indices ^ Vector256<int>.One) ^
            Vector256.Create(0x8000_0000L).AsSingle()).As<float, T>()
        : (Vector256.Shuffle(value.AsDouble(), Vector256<long>.Indices ^ Vector256<long>.One) ^
            Vector256.Create(-0.0, 0.0, -0.0, 0.0)).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Times(Vector256<T> left, Vector256<T> right) =>
        MultiplyAdd(TimesI(left), Imaginaries(right), left * Reals(right));
}

internal readonly unsafe struct Simd512<T> : ISimd<Vector512<T>, T>
    where T : unmanaged
{
    public static int Count => Vector512<T>.Count;

    public static Vector512<T> Load(T* source) => Vector512.Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Gather<TStored>(byte* source, nint stride)
        where TStored : unmanaged => Simd256<T>.Gather<TStored>(source, stride).ToVector512Unsafe()
            .WithUpper(Simd256<T>.Gather<TStored>(source + (2 * stride), stride));

    public static void Store(Vector512<T> value, T* destination) => value.Store(destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreNarrowed(Vector512<T> value, float* destination) =>
        Vector256.Narrow(value.AsDouble().GetLower(), value.AsDouble().GetUpper()).Store(destination);

    public static Vector512<T> Broadcast(T value) => Vector512.Create(value);

    public static Vector512<T> Add(Vector512<T> left, Vector512<T> right) => left + right;

    public static Vector512<T> Multiply(Vector512<T> left, Vector512<T> right) => left * right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> MultiplyAdd(Vector512<T> left, Vector512<T> right, Vector512<T> addend) =>
        typeof(T) == typeof(float)
            ? Vector512.MultiplyAddEstimate(left.AsSingle(), right.AsSingle(), addend.AsSingle()).As<float, T>()
            : Vector512.MultiplyAddEstimate(left.AsDouble(), right.AsDouble(), addend.AsDouble()).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> SumPairs(Vector512<T> value) =>
        Simd256<T>.SumPairs(value.GetLower() + value.GetUpper());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Reals(Vector512<T> value) => typeof(T) == typeof(float)
        ? Vector512.Shuffle(value.AsSingle(), Vector512<int>.Indices & ~Vector512<int>.One).As<float, T>()
        : Vector512.Shuffle(value.AsDouble(), Vector512<long>.Indices & ~Vector512<long>.One).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Imaginaries(Vector512<T> value) => typeof(T) == typeof(float)
        ? Vector512.Shuffle(value.AsSingle(), Vector512<int>.Indices | Vector512<int>.One).As<float, T>()
        : Vector512.Shuffle(value.AsDouble(), Vector512<long>.Indices | Vector512<long>.One).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> TimesI(Vector512<T> value) => typeof(T) == typeof(float)
        ? (Vector512.Shuffle(value.AsSingle(), Vector512<int>.Indices ^ Vector512<int>.One) ^
            Vector512.Create(0x8000_0000L).AsSingle()).As<float, T>()
        : (Vector512.Shuffle(value.AsDouble(), Vector512<long>.Indices ^ Vector512<long>.One) ^
            Vector512.Create(-0.0, 0.0, -0.0, 0.0, -0.0, 0.0, -0.0, 0.0)).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Times(Vector512<T> left, Vector512<T> right) =>
        MultiplyAdd(TimesI(left), Imaginaries(right), left * Reals(right));
}
