using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Numerics;

/// <summary>
/// Solves S w = λ R w with wᴴ R w = 1 for small Hermitian matrices, one problem in each lane. S is positive
/// semidefinite and R ≥ I. Cholesky's factor whitens S, and cyclic Jacobi rotations diagonalise it (Golub and Van Loan,
/// "Matrix Computations", sections 8.5 and 8.7). Matrices are row-major.
/// </summary>
internal sealed class Eigenmodes(int size)
{
    private const int MaxSweeps = 30;

    // Of the off-diagonal entries, in a matrix of trace 1.
    private const double NegligiblePower = 1e-33;

    private readonly ComplexLanes[] _matrix = new ComplexLanes[size * size], _scratch = new ComplexLanes[size];

    /// <summary>The λ, largest first.</summary>
    public Vector<double>[] Values { get; } = new Vector<double>[size];

    /// <summary>Row s is the conjugate of the w that belongs to <see cref="Values"/>[s].</summary>
    public ComplexLanes[] Combiners { get; } = new ComplexLanes[size * size];

    /// <summary>Overwrites <paramref name="covariance"/>, which is R.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<ComplexLanes> signal, Span<ComplexLanes> covariance)
    {
        InvertCholeskyFactor(covariance);
        var trace = Whiten(signal);
        for (var sweep = 0; sweep < MaxSweeps && Sweep(); sweep++)
        {
        }

        for (var mode = 0; mode < size; mode++)
        {
            Values[mode] = Vector.MaxNative(trace * _matrix[(mode * size) + mode].Real, Vector<double>.Zero);
        }

        Sort();
    }

    /// <summary>With R = L Lᴴ, puts L⁻¹ in the combiners.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InvertCholeskyFactor(Span<ComplexLanes> factor)
    {
        var (n, inverse) = (size, Combiners);
        Array.Clear(inverse);
        for (var row = 0; row < n; row++)
        {
            var pivot = factor[(row * n) + row].Real;
            for (var column = 0; column < row; column++)
            {
                var entry = factor[(row * n) + column];
                for (var inner = 0; inner < column; inner++)
                {
                    entry -= factor[(row * n) + inner] * factor[(column * n) + inner].Conjugate;
                }

                factor[(row * n) + column] = entry = inverse[(column * n) + column].Real * entry;
                pivot -= entry.Power;
            }

            // R ≥ I, so only rounding can put a pivot below 1.
            var scale = Vector<double>.One / Vector.SquareRoot(Vector.MaxNative(pivot, Vector<double>.One));
            inverse[(row * n) + row] = new(scale);
            for (var column = 0; column < row; column++)
            {
                ComplexLanes sum = default;
                for (var inner = column; inner < row; inner++)
                {
                    sum -= factor[(row * n) + inner] * inverse[(inner * n) + column];
                }

                inverse[(row * n) + column] = scale * sum;
            }
        }
    }

    /// <summary>Puts L⁻¹ S L⁻ᴴ in the matrix, scaled to a trace of 1, and returns the trace that it had.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<double> Whiten(ReadOnlySpan<ComplexLanes> signal)
    {
        var (n, inverse, trace) = (size, Combiners, new Vector<double>(1e-300));
        for (var row = 0; row < n; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                ComplexLanes sum = default;
                for (var inner = 0; inner <= row; inner++)
                {
                    sum += inverse[(row * n) + inner] * signal[(inner * n) + column];
                }

                _scratch[column] = sum;
            }

            for (var column = 0; column <= row; column++)
            {
                ComplexLanes sum = default;
                for (var inner = 0; inner <= column; inner++)
                {
                    sum += _scratch[inner] * inverse[(column * n) + inner].Conjugate;
                }

                (_matrix[(column * n) + row], _matrix[(row * n) + column]) = (sum.Conjugate, sum);
            }

            trace += Vector.Abs(_matrix[(row * n) + row].Real);
        }

        var scale = Vector<double>.One / trace;
        foreach (ref var entry in _matrix.AsSpan())
        {
            entry = scale * entry;
        }

        return trace;
    }

    /// <summary>False once no lane needs a rotation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Sweep()
    {
        var rotated = false;
        for (var p = 0; p < size; p++)
        {
            for (var q = p + 1; q < size; q++)
            {
                if (Vector.GreaterThanAny(_matrix[(p * size) + q].Power, new Vector<double>(NegligiblePower)))
                {
                    Rotate(p, q);
                    rotated = true;
                }
            }
        }

        return rotated;
    }

    /// <summary>The rotation of rows and columns p and q that makes the entry (p, q) zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rotate(int p, int q)
    {
        var (n, matrix, combiners) = (size, _matrix, Combiners);
        var (first, second, entry) = (matrix[(p * n) + p].Real, matrix[(q * n) + q].Real, matrix[(p * n) + q]);
        var half = 0.5 * (second - first);
        var root = Vector.SquareRoot((half * half) + entry.Power + new Vector<double>(1e-300));
        var tangent = Vector<double>.One / (half + Vector.CopySign(root, half)) * entry;
        var cosine = Vector<double>.One / Vector.SquareRoot(Vector<double>.One + tangent.Power);
        var (sine, shift) = (cosine * tangent, tangent.Dot(entry));
        for (var other = 0; other < n; other++)
        {
            Turn(ref combiners[(p * n) + other], ref combiners[(q * n) + other], cosine, sine);
            if (other != p && other != q)
            {
                Turn(ref matrix[(p * n) + other], ref matrix[(q * n) + other], cosine, sine);
                matrix[(other * n) + p] = matrix[(p * n) + other].Conjugate;
                matrix[(other * n) + q] = matrix[(q * n) + other].Conjugate;
            }
        }

        (matrix[(p * n) + p], matrix[(q * n) + q]) = (new(first - shift), new(second + shift));
        matrix[(p * n) + q] = matrix[(q * n) + p] = default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn(ref ComplexLanes x, ref ComplexLanes y, Vector<double> cosine, ComplexLanes sine) =>
        (x, y) = ((cosine * x) - (sine * y), (sine.Conjugate * x) + (cosine * y));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sort()
    {
        var (n, values, combiners) = (size, Values, Combiners);
        for (var p = 0; p < n; p++)
        {
            for (var q = p + 1; q < n; q++)
            {
                var swap = Vector.LessThan(values[p], values[q]);
                (values[p], values[q]) = (Vector.Max(values[p], values[q]), Vector.Min(values[p], values[q]));
                for (var column = 0; column < n; column++)
                {
                    var (x, y) = (combiners[(p * n) + column], combiners[(q * n) + column]);
                    combiners[(p * n) + column] = ComplexLanes.Select(swap, y, x);
                    combiners[(q * n) + column] = ComplexLanes.Select(swap, x, y);
                }
            }
        }
    }
}
