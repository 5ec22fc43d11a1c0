using System.Runtime.Intrinsics;
using RisGrpc.Core.Kernels;

namespace RisGrpc.Core.Bound;

/// <summary>
/// A matrix of doubles that multiplies others on the kernel and the cores. All are stored by rows, and the others
/// have a multiple of four columns.
/// </summary>
internal sealed unsafe class RealMatrix(int rows, int columns, Cores cores) : IDisposable
{
    // A transposed product walks down the columns, so it takes as many rows at a time as stay in the cache.
    private const int RowsInCache = 64;

    // A plain product reads each row from left to right, so it can take a longer stretch.
    private const int ColumnsAtOnce = 16 * RowsInCache;

    // Less work than this does not pay for waking a thread.
    private const double MinMultiplicationsPerThread = 4e6;

    private readonly PooledBuffer<double> _entries = new((long)rows * columns);

    public int Rows => rows;

    public int Columns => columns;

    /// <summary>A row, which holds no values until they are written.</summary>
    public Span<double> this[int row] => new(_entries.Data + ((long)row * columns), columns);

    /// <summary>product += A·right.</summary>
    public void AddProduct(double[] right, double[] product) =>
        Add<No>(right, product, rows, depth: columns, depthAtOnce: ColumnsAtOnce);

    /// <summary>product += Aᵀ·right.</summary>
    public void AddTransposedProduct(double[] right, double[] product) =>
        Add<Yes>(right, product, columns, depth: rows, RowsInCache);

    public void Dispose() => _entries.Dispose();

    /// <summary>Threads split the rows of the product, so their number changes no sum.</summary>
    private void Add<TTransposed>(double[] right, double[] product, int height, int depth, int depthAtOnce)
        where TTransposed : IFlag
    {
        var width = product.Length / height;
        var workers = (int)Math.Clamp((double)product.Length * depth / MinMultiplicationsPerThread, 1, cores.Available);
        long rowStep = TTransposed.IsSet ? 1 : columns;
        long depthStep = TTransposed.IsSet ? columns : 1;
        cores.For(workers, worker =>
        {
            var first = (int)((long)height * worker / workers);
            var end = (int)((long)height * (worker + 1) / workers);
            fixed (double* b = right)
            fixed (double* c = product)
            {
                for (var done = 0; done < depth; done += depthAtOnce)
                {
                    cores.Cancel.ThrowIfCancellationRequested();
                    var a = _entries.Data + (first * rowStep) + (done * depthStep);
                    var stretch = Math.Min(depthAtOnce, depth - done);
                    Accumulate<TTransposed>(a, b + (done * width), c + (first * width), end - first, stretch, width);
                }
            }
        });
    }

    private void Accumulate<TTransposed>(double* a, double* b, double* c, int height, int depth, int width)
        where TTransposed : IFlag
    {
        if (ChannelProduct.WidestBits == 512 && width % Vector512<double>.Count == 0)
        {
            Gemm<Simd512<double>, Vector512<double>, double, double, TTransposed>
                .Accumulate(a, columns, b, c, height, depth, width);
        }
        else
        {
            Gemm<Simd256<double>, Vector256<double>, double, double, TTransposed>
                .Accumulate(a, columns, b, c, height, depth, width);
        }
    }
}
