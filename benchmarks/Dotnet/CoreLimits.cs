using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RisGrpc.Core.Kernels;

namespace RisGrpc.Benchmarks;

/// <summary>Loops that do nothing but multiply and add in registers, or nothing but read.</summary>
internal abstract unsafe class CoreLimits
{
    // So many that the call around them does not count.
    private const int Rounds = 10_000;

    // Independent sums, which hide the latency of the multiply-adds. The kernels' tiles have as many.
    private const int Chains = 12;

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
            var a = x;
            var b = x;
            var c = x;
            var d = x;
            var e = x;
            var f = x;
            var g = x;
            var h = x;
            var i = x;
            var j = x;
            var k = x;
            var l = x;
            for (var round = 0; round < Rounds; round++)
            {
                a = TSimd.MultiplyAdd(x, x, a);
                b = TSimd.MultiplyAdd(x, x, b);
                c = TSimd.MultiplyAdd(x, x, c);
                d = TSimd.MultiplyAdd(x, x, d);
                e = TSimd.MultiplyAdd(x, x, e);
                f = TSimd.MultiplyAdd(x, x, f);
                g = TSimd.MultiplyAdd(x, x, g);
                h = TSimd.MultiplyAdd(x, x, h);
                i = TSimd.MultiplyAdd(x, x, i);
                j = TSimd.MultiplyAdd(x, x, j);
                k = TSimd.MultiplyAdd(x, x, k);
                l = TSimd.MultiplyAdd(x, x, l);
            }

            // A call here would make the compiler keep the sums in memory.
            a = TSimd.MultiplyAdd(a, b, c);
            b = TSimd.MultiplyAdd(d, e, f);
            c = TSimd.MultiplyAdd(g, h, i);
            return TSimd.SumPairs(TSimd.Add(TSimd.MultiplyAdd(a, b, c), TSimd.MultiplyAdd(j, k, l)))[0];
        }

        /// <summary>In four streams, which one core reads faster than one.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override double Read(double* values, long count)
        {
            var quarter = count / 4 / TSimd.Count * TSimd.Count;
            TVector a = default;
            TVector b = default;
            TVector c = default;
            TVector d = default;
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
