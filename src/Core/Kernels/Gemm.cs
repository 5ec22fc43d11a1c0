using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace RisGrpc.Core.Kernels;

/// <summary>A choice that the compiler sees as a constant.</summary>
internal interface IFlag
{
    static abstract bool IsSet { get; }
}

internal readonly struct Yes : IFlag
{
    public static bool IsSet => true;
}

internal readonly struct No : IFlag
{
    public static bool IsSet => false;
}

/// <summary>
/// The real matrix product C += A B. A is read one number at a time, so it needs no packing and can be the caller's
/// own tensor, transposed or not. The rows of B and C are whole vectors. Each entry of C is summed in order of depth,
/// whatever tile it falls in, so the result does not depend on how the rows are shared among threads.
/// </summary>
internal static unsafe class Gemm<TSimd, TVector, T, TStored, TTransposed>
    where TSimd : ISimd<TVector, T>
    where TVector : struct
    where T : unmanaged, IFloatingPointIeee754<T>
    where TStored : unmanaged, IFloatingPointIeee754<TStored>
    where TTransposed : IFlag
{
    // Two cache lines along a row of a transposed A, which is where the next tiles read.
    private const int PrefetchBytes = 128;

    // A tile keeps twelve sums in registers, which leaves four of AVX2's sixteen for the factors.
    private const int WideRows = 6;
    private const int NarrowRows = 12;

    /// <summary>
    /// Adds to the first <paramref name="rows"/> rows of C. B and C have <paramref name="width"/> columns.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Accumulate(TStored* a, nint stride, T* b, T* c, int rows, int depth, int width)
    {
        var rowStep = TTransposed.IsSet ? 1 : stride;
        var paired = rows < WideRows ? 0 : width - (width % (2 * TSimd.Count));
        for (var row = 0; row < rows && paired > 0; row += WideRows)
        {
            // The last tile moves back to fit, and drops the rows that are already done.
            var first = Math.Min(row, rows - WideRows);
            for (var column = 0; column < paired; column += 2 * TSimd.Count)
            {
                var corner = c + (first * width) + column;
                Tile<Yes>(a + (first * rowStep), stride, b + column, corner, depth, width, doneRows: row - first);
            }
        }

        for (var column = paired; column < width; column += TSimd.Count)
        {
            if (rows < NarrowRows)
            {
                for (var row = 0; row < rows; row++)
                {
                    Row(a + (row * rowStep), stride, b + column, c + (row * width) + column, depth, width);
                }

                continue;
            }

            for (var row = 0; row < rows; row += NarrowRows)
            {
                var first = Math.Min(row, rows - NarrowRows);
                var corner = c + (first * width) + column;
                Tile<No>(a + (first * rowStep), stride, b + column, corner, depth, width, doneRows: row - first);
            }
        }
    }

    /// <summary>Twelve sums in registers: 6 rows of two vectors if wide, else 12 rows of one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Tile<TWide>(TStored* a, nint stride, T* b, T* c, int depth, nint width, int doneRows)
        where TWide : IFlag
    {
        TVector c0 = default;
        TVector c1 = default;
        TVector c2 = default;
        TVector c3 = default;
        TVector c4 = default;
        TVector c5 = default;
        TVector d0 = default;
        TVector d1 = default;
        TVector d2 = default;
        TVector d3 = default;
        TVector d4 = default;
        TVector d5 = default;

        // The offsets of the rows of A.
        nint one = TTransposed.IsSet ? 1 : stride;
        var two = 2 * one;
        var three = 3 * one;
        var four = 4 * one;
        var five = 5 * one;
        var depthStep = TTransposed.IsSet ? stride : 1;
        var lower = a + (6 * one);

        // What the next tiles will read: the processor's own prefetcher does not follow this walk through memory.
        var ahead = TTransposed.IsSet ? a + (PrefetchBytes / sizeof(TStored)) : a + (12 * stride);
        for (var end = b + (depth * width); b < end; b += width)
        {
            if (Sse.IsSupported && (TTransposed.IsSet || !TWide.IsSet))
            {
                Sse.Prefetch1(ahead);
                ahead += TTransposed.IsSet ? stride : 12;
            }

            var left = TSimd.Load(b);
            var right = TWide.IsSet ? TSimd.Load(b + TSimd.Count) : left;
            Step<TWide>(a, lower, left, right, ref c0, ref d0);
            Step<TWide>(a + one, lower + one, left, right, ref c1, ref d1);
            Step<TWide>(a + two, lower + two, left, right, ref c2, ref d2);
            Step<TWide>(a + three, lower + three, left, right, ref c3, ref d3);
            Step<TWide>(a + four, lower + four, left, right, ref c4, ref d4);
            Step<TWide>(a + five, lower + five, left, right, ref c5, ref d5);
            a += depthStep;
            lower += depthStep;
        }

        var d = TWide.IsSet ? c + TSimd.Count : c + (6 * width);
        var doneOfD = TWide.IsSet ? doneRows : doneRows - 6;
        Flush(c, width, doneRows, c0, c1, c2, c3, c4, c5);
        Flush(d, width, doneOfD, d0, d1, d2, d3, d4, d5);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TWide>(
        TStored* a, TStored* lower, TVector left, TVector right, ref TVector c, ref TVector d)
        where TWide : IFlag
    {
        var factor = Broadcast(a);
        c = TSimd.MultiplyAdd(factor, left, c);
        d = TSimd.MultiplyAdd(TWide.IsSet ? factor : Broadcast(lower), right, d);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Flush(
        T* c, nint width, int doneRows, TVector c0, TVector c1, TVector c2, TVector c3, TVector c4, TVector c5)
    {
        AddIf(doneRows <= 0, c, c0);
        AddIf(doneRows <= 1, c + width, c1);
        AddIf(doneRows <= 2, c + (2 * width), c2);
        AddIf(doneRows <= 3, c + (3 * width), c3);
        AddIf(doneRows <= 4, c + (4 * width), c4);
        AddIf(doneRows <= 5, c + (5 * width), c5);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Row(TStored* a, nint stride, T* b, T* c, int depth, nint width)
    {
        TVector sum = default;
        for (var end = b + (depth * width); b < end; b += width)
        {
            sum = TSimd.MultiplyAdd(Broadcast(a), TSimd.Load(b), sum);
            a += TTransposed.IsSet ? stride : 1;
        }

        AddIf(true, c, sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddIf(bool wanted, T* c, TVector sum)
    {
        if (wanted)
        {
            TSimd.Store(TSimd.Add(TSimd.Load(c), sum), c);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Broadcast(TStored* a) =>
        TSimd.Broadcast(typeof(T) == typeof(TStored) ? *(T*)a : Unsafe.BitCast<double, T>(*(float*)a));
}
