using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RisGrpc.Core;
using RisGrpc.Core.Kernels;

namespace RisGrpc.Benchmarks;

/// <summary>Loops that do nothing but multiply and add in registers, or nothing but read.</summary>
internal abstract unsafe class CoreLimits
{
    private const int Rounds = 10_000, Chains = 12;

    public static CoreLimits Widest { get; } = ChannelProduct.WidestBits switch
    {
        512 => new Loops<Simd512<double>, Vector512<double>>(),
        256 => new Loops<Simd256<double>, Vector256<double>>(),
        _ => new Loops<Simd128<double>, Vector128<double>>(),
    };

    /// <summary>The operations in double precision of one call of <see cref="MultiplyAdd"/>.</summary>
    public static double Operations => 2.0 * Rounds * Chains * ChannelProduct.WidestBits / 64;

    public abstract double MultiplyAdd(double seed);

    public abstract double Read(double* values, long count);

    private sealed class Loops<TSimd, TVector> : CoreLimits
        where TSimd : ISimd<TVector, double>
        where TVector : struct
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override double MultiplyAdd(double seed)
        {
            var x = TSimd.Broadcast(seed);
            TVector a = x, b = x, c = x, d = x, e = x, f = x, g = x, h = x, i = x, j = x, k = x, l = x;
            for (var round = 0; round < Rounds; round++)
            {
                (a, b, c) = (TSimd.MultiplyAdd(x, x, a), TSimd.MultiplyAdd(x, x, b), TSimd.MultiplyAdd(x, x, c));
                (d, e, f) = (TSimd.MultiplyAdd(x, x, d), TSimd.MultiplyAdd(x, x, e), TSimd.MultiplyAdd(x, x, f));
                (g, h, i) = (TSimd.MultiplyAdd(x, x, g), TSimd.MultiplyAdd(x, x, h), TSimd.MultiplyAdd(x, x, i));
                (j, k, l) = (TSimd.MultiplyAdd(x, x, j), TSimd.MultiplyAdd(x, x, k), TSimd.MultiplyAdd(x, x, l));
            }

            // A call here would make the compiler keep the sums in memory.
            (a, b, c) = (TSimd.MultiplyAdd(a, b, c), TSimd.MultiplyAdd(d, e, f), TSimd.MultiplyAdd(g, h, i));
            return TSimd.SumPairs(TSimd.Add(TSimd.MultiplyAdd(a, b, c), TSimd.MultiplyAdd(j, k, l)))[0];
        }

        /// <summary>In four streams, which one core reads faster than one.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override double Read(double* values, long count)
        {
            var quarter = count / 4 / TSimd.Count * TSimd.Count;
            TVector a = default, b = default, c = default, d = default;
            for (var end = values + quarter; values < end; values += TSimd.Count)
            {
                a = TSimd.Add(a, TSimd.Load(values));
                b = TSimd.Add(b, TSimd.Load(values + quarter));
                c = TSimd.Add(c, TSimd.Load(values + (2 * quarter)));
                d = TSimd.Add(d, TSimd.Load(values + (3 * quarter)));
            }

            return TSimd.SumPairs(TSimd.Add(TSimd.Add(a, b), TSimd.Add(c, d)))[0];
        }
    }
}
