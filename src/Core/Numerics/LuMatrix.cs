using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Numerics;

/// <summary>
/// Gaussian elimination with row exchanges, in place. A library's would allocate at each factorisation.
/// </summary>
internal sealed class LuMatrix(int size, CancellationToken cancel)
{
    private readonly double[] _entries = new double[size * size];
    private readonly int[] _exchanges = new int[size];

    /// <summary><see cref="Factor"/> overwrites it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Row(int row) => _entries.AsSpan(row * size, size);

    /// <summary>A singular matrix gives solutions that are not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor()
    {
        for (var step = 0; step < size; step++)
        {
            cancel.ThrowIfCancellationRequested();
            var pivotRow = Row(step);
            _exchanges[step] = LargestBelow(step);
            var other = Row(_exchanges[step]);
            for (var column = 0; column < size && _exchanges[step] != step; column++)
            {
                (pivotRow[column], other[column]) = (other[column], pivotRow[column]);
            }

            for (var below = step + 1; below < size; below++)
            {
                var row = Row(below);
                row[step] /= pivotRow[step];
                VectorMath.AddScaled(row[(step + 1)..], -row[step], pivotRow[(step + 1)..]);
            }
        }
    }

    /// <summary>Replaces b by the x of A x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> b)
    {
        for (var row = 0; row < size; row++)
        {
            (b[row], b[_exchanges[row]]) = (b[_exchanges[row]], b[row]);
            b[row] -= VectorMath.Dot(Row(row)[..row], b);
        }

        for (var row = size - 1; row >= 0; row--)
        {
            b[row] = (b[row] - VectorMath.Dot(Row(row)[(row + 1)..], b[(row + 1)..])) / Row(row)[row];
        }
    }

    /// <summary>Replaces b by the x of Aᵀ x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveTransposed(Span<double> b)
    {
        for (var row = 0; row < size; row++)
        {
            b[row] /= Row(row)[row];
            VectorMath.AddScaled(b[(row + 1)..], -b[row], Row(row)[(row + 1)..]);
        }

        for (var row = size - 1; row >= 0; row--)
        {
            VectorMath.AddScaled(b[..row], -b[row], Row(row));
            (b[row], b[_exchanges[row]]) = (b[_exchanges[row]], b[row]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LargestBelow(int step)
    {
        var largest = step;
        for (var row = step + 1; row < size; row++)
        {
            if (Math.Abs(_entries[(row * size) + step]) > Math.Abs(_entries[(largest * size) + step]))
            {
                largest = row;
            }
        }

        return largest;
    }
}
