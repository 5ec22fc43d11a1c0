using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Numerics;

/// <summary>
/// Solves S w = λ R w with wᴴ R w = 1 for small Hermitian matrices, one problem in each lane. S is positive
/// semidefinite and R ≥ I. Cholesky's factor whitens S, and cyclic Jacobi rotations diagonalise it (Golub and Van Loan,
/// "Matrix Computations", sections 8.5 and 8.7). Matrices are row-major.
/// </summary>
internal sealed class Eigenmodes(int size)
{
    // Jacobi's method converges quadratically, in a few sweeps. The limit is only a guard.
    private const int MaxSweeps = 30;

    // An off-diagonal entry of this squared size is rounding error, in a matrix of trace 1.
    private const double NegligiblePower = 1e-33;

    // Keeps a divisor above 0 in a lane whose matrix is 0.
    private const double Tiny = 1e-300;

    private readonly ComplexLanes[] _matrix = new ComplexLanes[size * size];
    private readonly ComplexLanes[] _scratch = new ComplexLanes[size];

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
        for (var sweep = 0; sweep < MaxSweeps; sweep++)
        {
            var rotated = Sweep();
            if (!rotated)
            {
                break;
            }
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
        var n = size;
        var inverse = Combiners;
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

                entry = inverse[(column * n) + column].Real * entry;
                factor[(row * n) + column] = entry;
                pivot -= entry.Power;
            }

            // R ≥ I, so only rounding can put a pivot below 1.
            var scale = Vector<double>.One / Vector.SquareRoot(Vector.MaxNative(pivot, Vector<double>.One));
            inverse[(row * n) + row] = new ComplexLanes(scale);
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
        var n = size;
        var inverse = Combiners;
        var trace = new Vector<double>(Tiny);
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

                _matrix[(column * n) + row] = sum.Conjugate;
                _matrix[(row * n) + column] = sum;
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
        var n = size;
        var matrix = _matrix;
        var combiners = Combiners;
        var first = matrix[(p * n) + p].Real;
        var second = matrix[(q * n) + q].Real;
        var entry = matrix[(p * n) + q];
        var half = 0.5 * (second - first);
        var root = Vector.SquareRoot((half * half) + entry.Power + new Vector<double>(Tiny));
        var tangent = Vector<double>.One / (half + Vector.CopySign(root, half)) * entry;
        var cosine = Vector<double>.One / Vector.SquareRoot(Vector<double>.One + tangent.Power);
        var sine = cosine * tangent;
        var shift = tangent.Dot(entry);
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

        matrix[(p * n) + p] = new ComplexLanes(first - shift);
        matrix[(q * n) + q] = new ComplexLanes(second + shift);
        matrix[(p * n) + q] = default;
        matrix[(q * n) + p] = default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn(ref ComplexLanes x, ref ComplexLanes y, Vector<double> cosine, ComplexLanes sine)
    {
        var turnedX = (cosine * x) - (sine * y);
        var turnedY = (sine.Conjugate * x) + (cosine * y);
        x = turnedX;
        y = turnedY;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sort()
    {
        var n = size;
        var values = Values;
        var combiners = Combiners;
        for (var p = 0; p < n; p++)
        {
            for (var q = p + 1; q < n; q++)
            {
                var first = values[p];
                var second = values[q];
                var swap = Vector.LessThan(first, second);
                values[p] = Vector.Max(first, second);
                values[q] = Vector.Min(first, second);
                for (var column = 0; column < n; column++)
                {
                    var x = combiners[(p * n) + column];
                    var y = combiners[(q * n) + column];
                    combiners[(p * n) + column] = ComplexLanes.Select(swap, y, x);
                    combiners[(q * n) + column] = ComplexLanes.Select(swap, x, y);
                }
            }
        }
    }
}
