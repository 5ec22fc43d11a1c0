using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Numerics;

/// <summary>
/// Solves with I - J for a J without negative entries. Elimination without row exchanges is stable here, and its
/// pivots are all positive exactly when J's spectral radius is below 1. A library's pivoted LU would not tell that.
/// </summary>
internal sealed class MMatrix(int size, CancellationToken cancel)
{
    private readonly int _stride = VectorMath.Padded(size);
    private readonly double[] _entries = new double[size * VectorMath.Padded(size)];

    /// <summary>A row of J, padded to whole vectors. <see cref="TryFactor"/> overwrites it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Row(int row) => _entries.AsSpan(row * _stride, _stride);

    public void Clear() => Array.Clear(_entries);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ScaleColumns(ReadOnlySpan<double> factors)
    {
        for (var row = 0; row < size; row++)
        {
            var entries = Row(row)[..factors.Length];
            for (var column = 0; column < entries.Length; column++)
            {
                entries[column] *= factors[column];
            }
        }
    }

    /// <summary>Leaves the inverse pivots on the diagonal, and the negated factors off it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor()
    {
        for (var step = 0; step < size; step++)
        {
            cancel.ThrowIfCancellationRequested();
            var pivotRow = Row(step)[..size];
            var pivot = 1 - pivotRow[step];
            if (!(pivot > 0))
            {
                return false;
            }

            pivotRow[step] = 1 / pivot;
            for (var below = step + 1; below < size; below++)
            {
                var row = Row(below)[..size];
                row[step] *= pivotRow[step];
                VectorMath.AddScaled(row[(step + 1)..], row[step], pivotRow[(step + 1)..]);
            }
        }

        return true;
    }

    /// <summary>Replaces b by the x of (I - J) x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> b)
    {
        for (var row = 1; row < size; row++)
        {
            b[row] += VectorMath.Dot(Row(row)[..row], b);
        }

        for (var row = size - 1; row >= 0; row--)
        {
            b[row] = (b[row] + VectorMath.Dot(Row(row)[(row + 1)..size], b[(row + 1)..])) * Row(row)[row];
        }
    }

    /// <summary>Replaces b by the x of (I - J)^T x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveTransposed(Span<double> b)
    {
        for (var row = 0; row < size; row++)
        {
            b[row] *= Row(row)[row];
            VectorMath.AddScaled(b[(row + 1)..size], b[row], Row(row)[(row + 1)..]);
        }

        for (var row = size - 1; row > 0; row--)
        {
            VectorMath.AddScaled(b[..row], b[row], Row(row));
        }
    }
}
