using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RisGrpc.Core.Kernels;

/// <summary>C = Aᵀ B in double precision, on the widest vectors.</summary>
internal static unsafe class RealProduct
{
    /// <summary>The rows of B and C have a multiple of this length: two of the widest vectors.</summary>
    public const int WidthStep = 16;

    /// <summary>A is [depth, rows], its rows <paramref name="stride"/> apart. B is [depth, width].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(double* a, nint stride, double* b, double* c, int rows, int depth, int width)
    {
        new Span<double>(c, rows * width).Clear();
        switch (ChannelProduct.WidestBits)
        {
            case 512:
                Gemm<Simd512<double>, Vector512<double>, double, double, Yes>.Accumulate(
                    a, stride, b, c, rows, depth, width);
                break;
            case 256:
                Gemm<Simd256<double>, Vector256<double>, double, double, Yes>.Accumulate(
                    a, stride, b, c, rows, depth, width);
                break;
            default:
                Gemm<Simd128<double>, Vector128<double>, double, double, Yes>.Accumulate(
                    a, stride, b, c, rows, depth, width);
                break;
        }
    }
}
