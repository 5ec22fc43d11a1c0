using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Numerics;

/// <summary>
/// A small dense matrix whose rows lie in vector lanes, padded with zeros. At the 4 to 64 antennas of a base station,
/// a library's call and its new result would cost more than the arithmetic.
/// </summary>
internal sealed class ComplexMatrix(int rows, int columns, CancellationToken cancel)
{
    private readonly int _stride = VectorMath.Padded(columns);
    private readonly double[] _real = new double[rows * VectorMath.Padded(columns)];
    private readonly double[] _imaginary = new double[rows * VectorMath.Padded(columns)];

    public int Rows => rows;

    public int Columns => columns;

    /// <summary>The vectors of one row.</summary>
    public int Vectors { get; } = VectorMath.Padded(columns) / Vector<double>.Count;

    public Complex this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_real[(row * _stride) + column], _imaginary[(row * _stride) + column]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            _real[(row * _stride) + column] = value.Real;
            _imaginary[(row * _stride) + column] = value.Imaginary;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Load(int row, int vector) =>
        new(_real.Vectors()[(row * Vectors) + vector], _imaginary.Vectors()[(row * Vectors) + vector]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(int row, int vector, ComplexLanes value)
    {
        _real.Vectors()[(row * Vectors) + vector] = value.Real;
        _imaginary.Vectors()[(row * Vectors) + vector] = value.Imaginary;
    }

    /// <summary>this = sourceᴴ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetAdjoint(ComplexMatrix source)
    {
        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                this[row, column] = Complex.Conjugate(source[column, row]);
            }
        }
    }

    /// <summary>this = diag(factors) source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetScaledRows(ReadOnlySpan<double> factors, ComplexMatrix source)
    {
        for (var row = 0; row < rows; row++)
        {
            for (var vector = 0; vector < Vectors; vector++)
            {
                Store(row, vector, new Vector<double>(factors[row]) * source.Load(row, vector));
            }
        }
    }

    /// <summary>this = left right.</summary>
    public void SetProduct(ComplexMatrix left, ComplexMatrix right) =>
        Multiply(left, isAdjoint: false, right, sign: 1, start: null);

    /// <summary>this += left right.</summary>
    public void AddProduct(ComplexMatrix left, ComplexMatrix right) =>
        Multiply(left, isAdjoint: false, right, sign: 1, start: this);

    /// <summary>this = leftᴴ right.</summary>
    public void SetAdjointProduct(ComplexMatrix left, ComplexMatrix right) =>
        Multiply(left, isAdjoint: true, right, sign: 1, start: null);

    /// <summary>this = start - leftᴴ right.</summary>
    public void SubtractAdjointProduct(ComplexMatrix start, ComplexMatrix left, ComplexMatrix right) =>
        Multiply(left, isAdjoint: true, right, sign: -1, start);

    /// <summary>
    /// Replaces a positive semidefinite G by (I + G)⁻¹, by Gauss and Jordan's elimination. No pivot of I + G is under
    /// 1, so it needs no row exchanges.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void InvertPlusIdentity()
    {
        for (var step = 0; step < rows; step++)
        {
            cancel.ThrowIfCancellationRequested();
            var inversePivot = new Vector<double>(1 / (1 + Math.Max(this[step, step].Real, 0)));

            // The column that is eliminated makes room for that of the inverse.
            var (pivotVector, pivotLane) = Math.DivRem(step, Vector<double>.Count);
            var isPivot = Vector.Equals(Vector<long>.Indices, new Vector<long>(pivotLane));
            var one = new ComplexLanes(Vector<double>.One);
            Store(step, pivotVector, ComplexLanes.Select(isPivot, one, Load(step, pivotVector)));
            for (var vector = 0; vector < Vectors; vector++)
            {
                Store(step, vector, inversePivot * Load(step, vector));
            }

            for (var row = 0; row < rows; row++)
            {
                if (row == step)
                {
                    continue;
                }

                var entry = this[row, step];
                var factor = new ComplexLanes(new Vector<double>(entry.Real), new Vector<double>(entry.Imaginary));
                Store(row, pivotVector, ComplexLanes.Select(isPivot, default, Load(row, pivotVector)));
                for (var vector = 0; vector < Vectors; vector++)
                {
                    Store(row, vector, Load(row, vector) - (factor * Load(step, vector)));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(ComplexMatrix left, bool isAdjoint, ComplexMatrix right, double sign, ComplexMatrix? start)
    {
        var leftReal = left._real;
        var leftImaginary = left._imaginary;
        var rightReal = right._real.Vectors();
        var rightImaginary = right._imaginary.Vectors();
        var nextRow = isAdjoint ? 1 : left._stride;
        var nextTerm = isAdjoint ? left._stride : 1;
        var conjugation = isAdjoint ? -1.0 : 1.0;
        var vectors = Vectors;
        for (var row = 0; row < rows; row++)
        {
            cancel.ThrowIfCancellationRequested();
            for (var vector = 0; vector < vectors; vector++)
            {
                // The sums of Re(left) right and of Im(left) right: four chains, which hide the latency.
                ComplexLanes ofReal = default;
                ComplexLanes ofImaginary = default;
                var entry = row * nextRow;
                for (var term = vector; term < rightReal.Length; term += vectors)
                {
                    var lanes = new ComplexLanes(rightReal[term], rightImaginary[term]);
                    ofReal = ofReal.AddScaled(leftReal[entry], lanes);
                    ofImaginary = ofImaginary.AddScaled(leftImaginary[entry], lanes);
                    entry += nextTerm;
                }

                var product = ofReal.AddScaled(conjugation, new ComplexLanes(-ofImaginary.Imaginary, ofImaginary.Real));
                var first = start is null ? default : start.Load(row, vector);
                Store(row, vector, first.AddScaled(sign, product));
            }
        }
    }
}
