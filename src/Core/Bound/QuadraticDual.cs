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
    // The Gram matrix is summed over this many rows at a time, which stay in the cache.
    private const int ChunkRows = 64;

    // The kernel works on rows of whole vectors, and the widest holds this many doubles.
    private const int WidestVector = 8;

    // Lanczos's method finds the largest eigenvalues first, so a small space will do.
    private const int KrylovSize = 40;

    // The guess of t is usually close. After each failed factorisation, t rises by a larger share of itself.
    private const int MaxFactorisations = 12;
    private const double FirstRaise = 1e-5;
    private const double RaiseGrowth = 6;

    // Products of larger numbers could overflow.
    private const double LargestInput = 1e100;

    // Its symmetric eigenproblem runs on the calling thread.
    private static readonly ManagedLinearAlgebraProvider Algebra = ManagedLinearAlgebraProvider.Instance;

    // The Gram matrix G is the smaller of AAᵀ and AᵀA. With AᵀA and w = Aᵀl, Woodbury's identity gives
    // lᵀ(tI − AAᵀ)⁻¹l = (|l|² + wᵀ(tI − G)⁻¹w) / t. With AAᵀ, w is l.
    private readonly bool _isWoodbury = factor.Columns < factor.Rows;
    private readonly int _order = Math.Min(factor.Rows, factor.Columns);
    private readonly double _linearPower = Dot(linear, linear);
    private double[] _gram = [];
    private double[] _w = [];

    private int Stride => (_order + WidestVector - 1) / WidestVector * WidestVector;

    /// <summary>The bound, or infinity if none was proved.</summary>
    /// <param name="budget">The largest |z|².</param>
    /// <param name="rounding">A bound on the relative rounding error of a sum.</param>
    /// <param name="isInterrupted">Ends the attempt.</param>
    public double UpperBound(double budget, double rounding, Func<bool> isInterrupted)
    {
        var isFilled = FillGram(isInterrupted);
        if (!isFilled)
        {
            return double.PositiveInfinity;
        }

        var trace = Enumerable.Range(0, _order).Sum(row => GramRow(row)[row]);
        if (!(trace + _linearPower + budget < LargestInput))
        {
            return double.PositiveInfinity;
        }

        var t = GuessScale(budget, trace);
        var raise = FirstRaise;
        var matrix = new double[_order * _order];
        for (var tries = 0; tries < MaxFactorisations && !isInterrupted(); tries++)
        {
            // The shift exceeds the errors of the Gram matrix and the backward error of the solution (Higham,
            // "Accuracy and Stability of Numerical Algorithms", chapter 10), so the true matrix is the larger one.
            var shift = rounding * (trace + (_order * t));
            var form = InverseForm(t - shift, matrix);
            if (form.HasValue)
            {
                return Value(t, budget, form.Value) * (1 + rounding);
            }

            t *= 1 + raise;
            raise *= RaiseGrowth;
        }

        return double.PositiveInfinity;
    }

    /// <summary>Sums G and w over chunks of the rows of A or Aᵀ. False if that was interrupted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool FillGram(Func<bool> isInterrupted)
    {
        _gram = new double[_order * Stride];
        _w = _isWoodbury ? new double[_order] : linear;
        var depth = Math.Max(factor.Rows, factor.Columns);
        var padded = new double[ChunkRows * Stride];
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

        // A ternary search: the value is convex in t. The margin over the largest eigenvalue runs from e^-16, which a
        // factorisation can still tell from 0, to e^4. Probes near the middle drop almost half of the range each time.
        const double Resolution = 1e-4;
        var low = -16.0;
        var high = 4.0;
        while (high - low > Resolution)
        {
            var left = double.Lerp(low, high, 0.45);
            var right = double.Lerp(low, high, 0.55);
            if (Estimate(Scale(left)) < Estimate(Scale(right)))
            {
                high = right;
            }
            else
            {
                low = left;
            }
        }

        return Scale(high);
    }

    /// <summary>Lanczos's estimates of G's eigenvalues, each with the square of w's component along it.</summary>
    private (double Eigenvalue, double Weight)[] RitzPairs(double trace)
    {
        var (basis, images) = KrylovBasis(trace);
        var size = basis.Count;
        double[] projectedW = [.. basis.Select(vector => Dot(vector, _w))];
        double[] projectedGram = [.. basis.SelectMany(vector => images.Select(image => Dot(vector, image)))];
        var eigenvectors = new double[size * size];
        var eigenvalues = new Complex[size];
        Algebra.EigenDecomp(isSymmetric: true, size, projectedGram, eigenvectors, eigenvalues, new double[size * size]);
        var pairs = new (double Eigenvalue, double Weight)[size];
        for (var index = 0; index < size; index++)
        {
            var component = Dot(eigenvectors.AsSpan(index * size, size), projectedW);
            pairs[index] = (eigenvalues[index].Real, Math.Pow(component, 2));
        }

        return pairs;
    }

    /// <summary>An orthonormal basis of the Krylov space of G from w, and G times each of its vectors.</summary>
    private (List<double[]> Basis, List<double[]> Images) KrylovBasis(double trace)
    {
        // A remainder under this share of the trace is rounding error: the space is complete.
        const double LeastRemainder = 1e-12;

        // A little noise gives the start a component along every eigenvector, even where w is 0.
        var random = new SeededRandom(0);
        var noise = (1e-3 * Math.Sqrt(Dot(_w, _w) / _order)) + 1e-100;
        var next = Array.ConvertAll(_w, entry => entry + (noise * (random.NextDouble() - 0.5)));
        var basis = new List<double[]>();
        var images = new List<double[]>();
        do
        {
            cores.Cancel.ThrowIfCancellationRequested();
            var vector = next;
            TensorPrimitives.Divide(vector, Math.Sqrt(Dot(vector, vector)), vector);
            basis.Add(vector);
            images.Add([.. Enumerable.Range(0, _order).Select(row => Dot(GramRow(row), vector))]);

            // Gram-Schmidt runs twice, since once leaves rounding errors that grow.
            next = [.. images[^1]];
            foreach (var earlier in basis.Concat(basis))
            {
                AddScaled(next, -Dot(earlier, next), earlier);
            }
        }
        while (basis.Count < Math.Min(_order, KrylovSize) && Math.Sqrt(Dot(next, next)) > LeastRemainder * trace);

        return (basis, images);
    }
}
