using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Providers.LinearAlgebra;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Numerics;
using static RisGrpc.Core.Numerics.VectorMath;

namespace RisGrpc.Core.Bound;

/// <summary>
/// Weak duality for a convex quadratic. Wherever |z|² ≤ budget, and for every t with tI − AAᵀ positive definite,
/// |Aᵀz|² + 2lᵀz ≤ t·budget + lᵀ(tI − AAᵀ)⁻¹l. A Cholesky factorisation proves the condition on t.
/// A is diag(rowScale)·factor·diag(columnScale), and l is linear.
/// </summary>
internal sealed class QuadraticDual(
    RealMatrix factor, double[] rowScale, double[] columnScale, double[] linear, Cores cores)
{
    private const int ChunkRows = 64, KrylovSize = 40, MaxFactorisations = 12;

    // Its symmetric eigenproblem runs on the calling thread.
    private static readonly ManagedLinearAlgebraProvider Algebra = ManagedLinearAlgebraProvider.Instance;

    // The Gram matrix G is the smaller of AAᵀ and AᵀA. With AᵀA and w = Aᵀl, Woodbury's identity gives
    // lᵀ(tI − AAᵀ)⁻¹l = (|l|² + wᵀ(tI − G)⁻¹w) / t. With AAᵀ, w is l.
    private readonly bool _isWoodbury = factor.Columns < factor.Rows;
    private readonly int _order = Math.Min(factor.Rows, factor.Columns);
    private readonly double _linearPower = Dot(linear, linear);
    private double[] _gram = [], _w = [];

    private int Stride => (_order + 7) / 8 * 8;

    /// <summary>The bound, or infinity if none was proved.</summary>
    /// <param name="budget">The largest |z|².</param>
    /// <param name="rounding">A bound on the relative rounding error of a sum.</param>
    /// <param name="isInterrupted">Ends the attempt.</param>
    public double UpperBound(double budget, double rounding, Func<bool> isInterrupted)
    {
        var trace = FillGram(isInterrupted) ? Enumerable.Range(0, _order).Sum(row => GramRow(row)[row]) : double.NaN;
        if (!(trace + _linearPower + budget < 1e100))
        {
            return double.PositiveInfinity;
        }

        var (t, raise, matrix) = (GuessScale(budget, trace), 1e-5, new double[_order * _order]);
        for (var tries = 0; tries < MaxFactorisations && !isInterrupted(); tries++, t *= 1 + raise, raise *= 6)
        {
            // The shift exceeds the errors of the Gram matrix and the backward error of the solution (Higham,
            // "Accuracy and Stability of Numerical Algorithms", chapter 10), so the true matrix is the larger one.
            if (InverseForm(t - (rounding * (trace + (_order * t))), matrix) is { } form)
            {
                return Value(t, budget, form) * (1 + rounding);
            }
        }

        return double.PositiveInfinity;
    }

    /// <summary>Sums G and w over chunks of the rows of A or Aᵀ. False if that was interrupted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool FillGram(Func<bool> isInterrupted)
    {
        (_gram, _w) = (new double[_order * Stride], _isWoodbury ? new double[_order] : linear);
        var (depth, padded) = (Math.Max(factor.Rows, factor.Columns), new double[ChunkRows * Stride]);
        for (var first = 0; first < depth; first += ChunkRows)
        {
            if (isInterrupted())
            {
                return false;
            }

            using var chunk = new RealMatrix(Math.Min(ChunkRows, depth - first), _order, cores);
            for (var index = first; index < first + chunk.Rows; index++)
            {
                var line = chunk[index - first];
                if (_isWoodbury)
                {
                    TensorPrimitives.Multiply(factor[index], columnScale, line);
                    TensorPrimitives.Multiply(line, rowScale[index], line);
                    AddScaled(_w, linear[index], line);
                }
                else
                {
                    for (var row = 0; row < line.Length; row++)
                    {
                        line[row] = factor[row][index] * columnScale[index] * rowScale[row];
                    }
                }

                line.CopyTo(padded.AsSpan((index - first) * Stride));
            }

            chunk.AddTransposedProduct(padded, _gram);
        }

        return true;
    }

    private ReadOnlySpan<double> GramRow(int index) => _gram.AsSpan(index * Stride, _order);

    private double Value(double t, double budget, double form) =>
        (t * budget) + (_isWoodbury ? (_linearPower + form) / t : form);

    /// <summary>wᵀ(tI − G)⁻¹w, or null if that matrix is not positive definite.</summary>
    private double? InverseForm(double t, double[] matrix)
    {
        for (var index = 0; index < _order; index++)
        {
            TensorPrimitives.Negate(GramRow(index), matrix.AsSpan(index * _order, _order));
            matrix[(index * _order) + index] += t;
        }

        return Cholesky.InverseForm(matrix, _w, cores.Cancel);
    }

    /// <summary>The best t if G were its projection on a Krylov space. The proof does not rely on it.</summary>
    private double GuessScale(double budget, double trace)
    {
        var spectrum = RitzPairs(trace);
        var largest = Math.Max(spectrum.Max(pair => pair.Eigenvalue), 0);
        double Scale(double logMargin) => largest + (Math.Max(largest, 1) * Math.Exp(logMargin));
        double Estimate(double t) => Value(t, budget, spectrum.Sum(pair => pair.Weight / (t - pair.Eigenvalue)));

        // A ternary search: the value is convex in t.
        var (low, high) = (-16.0, 4.0);
        while (high - low > 1e-4)
        {
            var (left, right) = (double.Lerp(low, high, 0.45), double.Lerp(low, high, 0.55));
            (low, high) = Estimate(Scale(left)) < Estimate(Scale(right)) ? (low, right) : (left, high);
        }

        return Scale(high);
    }

    /// <summary>Lanczos's estimates of G's eigenvalues, each with the square of w's component along it.</summary>
    private (double Eigenvalue, double Weight)[] RitzPairs(double trace)
    {
        var (random, noise) = (new SeededRandom(0), (1e-3 * Math.Sqrt(Dot(_w, _w) / _order)) + 1e-100);
        var next = Array.ConvertAll(_w, entry => entry + (noise * (random.NextDouble() - 0.5)));
        var (basis, images) = (new List<double[]>(), new List<double[]>());
        do
        {
            var vector = next;
            TensorPrimitives.Divide(vector, Math.Sqrt(Dot(vector, vector)), vector);
            basis.Add(vector);
            images.Add([.. Enumerable.Range(0, _order).Select(row => Dot(GramRow(row), vector))]);
            next = [.. images[^1]];
            foreach (var earlier in basis.Concat(basis))
            {
                AddScaled(next, -Dot(earlier, next), earlier);
            }
        }
        while (basis.Count < Math.Min(_order, KrylovSize) && Math.Sqrt(Dot(next, next)) > 1e-12 * trace);

        var size = basis.Count;
        double[] vectors = new double[size * size], along = [.. basis.Select(vector => Dot(vector, _w))];
        double[] projection = [.. basis.SelectMany(vector => images.Select(image => Dot(vector, image)))];
        var eigenvalues = new Complex[size];
        Algebra.EigenDecomp(isSymmetric: true, size, projection, vectors, eigenvalues, new double[size * size]);
        return [.. eigenvalues.Select((eigenvalue, index) =>
            (eigenvalue.Real, Math.Pow(Dot(vectors.AsSpan(index * size, size), along), 2)))];
    }
}
