using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// The DFT of a tensor along its first axis, the taps: X[k] = Σ_t x[t] exp(−2πi kt / points), in double precision.
/// Taps are few and their columns many, so it is a real matrix product and no FFT. With C and S the sums over the
/// cosines and the sines, X[k] = C − iS and X[points − k] = C + iS.
/// </summary>
internal static unsafe class Spectrum
{
    // The real numbers of the columns, and the frequencies, of one block. Its sums fill 24 kB of the first-level cache.
    private const int Width = 64;
    private const int Frequencies = 24;
    private const int Rows = 2 * Frequencies;

    /// <summary>The scratch memory of one transform, at most: there are never more taps than points.</summary>
    public static long ScratchBytes(int points) =>
        (sizeof(double) * ScratchLength(points)) + ((long)sizeof(Complex) * points);

    /// <summary>Writes the spectrum of checked taps, as complex128 with the points in place of the taps.</summary>
    public static void Write(ComplexTensor tensor, int points, double* spectrum, CancellationToken cancel)
    {
        var taps = tensor.Shape[0];
        var length = 2 * (int)(tensor.Count / taps);
        var roots = Roots(points);
        using var scratch = new PooledBuffer<double>(ScratchLength(taps));
        var sums = scratch.Data;
        var block = sums + (Rows * Width);
        var waves = block + (taps * Width);
        new Span<double>(block, taps * Width).Clear();
        var distinct = (points / 2) + 1;
        for (var first = 0; first < distinct; first += Frequencies)
        {
            var count = Math.Min(Frequencies, distinct - first);
            FillWaves(roots, first, count, taps, waves);
            for (var start = 0; start < length; start += Width)
            {
                cancel.ThrowIfCancellationRequested();
                var filled = Math.Min(Width, length - start);
                var width = ChannelProduct.RoundUp(filled, RealProduct.WidthStep);
                ReadBlock(tensor, start, filled, block, width);
                RealProduct.Multiply(waves, Rows, block, sums, 2 * count, taps, width);
                for (var index = 0; index < count; index++)
                {
                    var point = first + index;
                    var lower = spectrum + ((long)point * length) + start;
                    var upper = spectrum + ((long)((points - point) % points) * length) + start;
                    Combine(sums + (2 * index * width), width, filled, lower, upper);
                }
            }
        }
    }

    private static long ScratchLength(int taps) => (Rows * Width) + ((long)taps * (Width + Rows));

    /// <summary>exp(2πi k / points).</summary>
    private static Complex[] Roots(int points)
    {
        var roots = new Complex[points];
        for (var point = 0; point < points; point++)
        {
            var (sin, cos) = double.SinCosPi(2.0 * point / points);
            roots[point] = new Complex(cos, sin);
        }

        return roots;
    }

    /// <summary>For each tap, the cosine and the sine of each frequency.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillWaves(Complex[] roots, int first, int count, int taps, double* waves)
    {
        for (var index = 0; index < count; index++)
        {
            var turn = 0;
            for (var tap = 0; tap < taps; tap++)
            {
                ((Complex*)waves)[(tap * Frequencies) + index] = roots[turn];
                turn += first + index;
                if (turn >= roots.Length)
                {
                    turn -= roots.Length;
                }
            }
        }
    }

    /// <summary>Copies some real numbers of each tap, in double precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadBlock(ComplexTensor tensor, int start, int filled, double* block, int width)
    {
        var taps = tensor.Shape[0];
        var bytes = tensor.Data.Span;
        var tapBytes = bytes.Length / taps;
        for (var tap = 0; tap < taps; tap++)
        {
            var source = bytes.Slice(tap * tapBytes, tapBytes);
            var target = new Span<double>(block + (tap * width), filled);
            if (tensor.Precision == Precision.Complex64)
            {
                TensorPrimitives.ConvertChecked(MemoryMarshal.Cast<byte, float>(source).Slice(start, filled), target);
            }
            else
            {
                MemoryMarshal.Cast<byte, double>(source).Slice(start, filled).CopyTo(target);
            }
        }
    }

    /// <summary>lower = C − iS and upper = C + iS, from the row C and the row S after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Combine(double* sums, int width, int filled, double* lower, double* upper)
    {
        var index = 0;
        for (; index + Vector256<double>.Count <= filled; index += Vector256<double>.Count)
        {
            var cosines = Vector256.Load(sums + index);
            var sines = Simd256<double>.TimesI(Vector256.Load(sums + width + index));
            (cosines + sines).Store(upper + index);
            (cosines - sines).Store(lower + index);
        }

        // An odd number of columns leaves half a vector.
        if (index < filled)
        {
            var cosines = Vector128.Load(sums + index);
            var sines = Simd128<double>.TimesI(Vector128.Load(sums + width + index));
            (cosines + sines).Store(upper + index);
            (cosines - sines).Store(lower + index);
        }
    }
}
