using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Numerics;

/// <summary>
/// Cholesky's factorisation M = L Lᵀ on the calling thread. Math.NET's starts threads of its own unless a setting of
/// the whole process forbids it, and cannot be cancelled.
/// </summary>
internal static class Cholesky
{
    /// <summary>wᵀM⁻¹w = |L⁻¹w|², or null if M is not positive definite.</summary>
    /// <param name="matrix">M, by rows. Its lower triangle is read, and replaced by L.</param>
    /// <param name="w">Its length is the order of M.</param>
    /// <param name="cancel">Stops the factorisation.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double? InverseForm(double[] matrix, double[] w, CancellationToken cancel)
    {
        var order = w.Length;
        var solution = new double[order];
        for (var row = 0; row < order; row++)
        {
            cancel.ThrowIfCancellationRequested();
            var entries = matrix.AsSpan(row * order, order);
            for (var column = 0; column < row; column++)
            {
                var earlier = matrix.AsSpan(column * order, order);
                entries[column] = (entries[column] - VectorMath.Dot(entries[..column], earlier)) / earlier[column];
            }

            var pivot = entries[row] - VectorMath.Dot(entries[..row], entries);
            if (!(pivot > 0))
            {
                return null;
            }

            entries[row] = Math.Sqrt(pivot);
            solution[row] = (w[row] - VectorMath.Dot(entries[..row], solution)) / entries[row];
        }

        return VectorMath.Dot(solution, solution);
    }
}
