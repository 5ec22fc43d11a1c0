using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RisGrpc.Core.Methods.Joint;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;
using static RisGrpc.Core.Numerics.VectorMath;

namespace RisGrpc.Core.Bound;

/// <summary>
/// The semidefinite relaxation of Σ price·share over some users, in low rank (Burer and Monteiro, 2003). Each variable
/// becomes a row whose first entry is its mean, and each block's rows have norm 1. Signal powers are the rows' second
/// moments, and the interference is that of their means. Any point gives a true bound, and a minimum the best one.
/// </summary>
internal sealed class Relaxation : ISmoothFunction, IDisposable
{
    // The multipliers must be positive. This much is added to them in all, against a bound of about 1.
    private const double LeastMultipliers = 1e-12;

    // This share of the mean curvature is added to each block's, so that a flat block takes no huge step.
    private const double CurvatureDamping = 0.3;
    private const double LeastCurvature = 1e-100;

    private readonly BoundProblem _problem;
    private readonly (int First, int Size)[] _blocks;
    private readonly int _rank;
    private readonly Minorant _minorant;
    private readonly Leakage? _leakage;

    // The users' serving channels are Bᵀx + d.
    private readonly RealMatrix _b;
    private readonly double[] _d;

    // The rows before and after they are normalised, with each block's norm and each variable's mean.
    private readonly double[] _raw;
    private readonly double[] _rows;
    private readonly double[] _norms;
    private readonly double[] _mean;

    // The channels that the rows give, their powers by [user, sample], and each channel times minus the minorant's
    // slope in its power.
    private readonly double[] _channels;
    private readonly double[] _signals;
    private readonly double[] _weightedChannels;

    // The minorant's slope in the means by way of the interference.
    private readonly double[] _leakSlope;

    // The direction of steepest descent in the rows: minus half the minorant's gradient.
    private readonly double[] _descent;

    public Relaxation(BoundProblem problem, int[] users, int rank)
    {
        _problem = problem;
        _blocks = problem.Enclosure.Blocks;
        _rank = rank;
        _minorant = new Minorant(problem, users);
        var serving = new ServingChannels(problem, users);
        _d = serving.Offsets();
        _signals = new double[_minorant.SignalWeights.Length];
        _channels = new double[_d.Length * rank];
        _weightedChannels = new double[_channels.Length];

        var variables = problem.Start.Length;
        _raw = RowsAround(problem.Start, rank);
        _rows = new double[_raw.Length];
        _descent = new double[_raw.Length];
        _norms = new double[_blocks.Length];
        _mean = new double[variables];
        _leakSlope = new double[variables];

        _b = new RealMatrix(variables, _d.Length, problem.Cores);
        try
        {
            serving.Fill(_b);
            if (problem.FollowsLeakage)
            {
                _leakage = new Leakage(problem.Network, problem.Enclosure, users, problem.Cores);
            }
        }
        catch
        {
            _b.Dispose();
            throw;
        }
    }

    /// <summary>The rows, at any scale.</summary>
    public double[] Point => _raw;

    /// <summary>The relaxed value at the present point.</summary>
    public double Relaxed => _minorant.Value;

    /// <summary>See <see cref="Minorant.Aim"/>.</summary>
    public void Aim(double[] prices, double[] floors, double[] room)
    {
        _minorant.Aim(prices, floors, room);
        MoveTo(_raw, exact: false);
    }

    public void Search(int steps, double tolerance)
    {
        var stepsAsked = 0;
        StopReason? Limit()
        {
            stepsAsked++;
            return stepsAsked > steps || _problem.IsInterrupted() ? StopReason.IterationLimit : null;
        }

        new Lbfgs(this, _raw).Minimise(tolerance, Limit);
    }

    /// <summary>A proved lower bound on the minorant of the present point, over the enclosure.</summary>
    public double Prove()
    {
        MoveTo(_raw, exact: true);
        UpdateDescent(exact: true);

        // The minorant is constant − Σ weight·(Bᵀx)² − 2·linear·x, with a weight for each column of B.
        var columnsPerSignal = _d.Length / _signals.Length;
        var weights = new double[_d.Length];
        var weightedOffsets = new double[_d.Length];
        for (var column = 0; column < _d.Length; column++)
        {
            weights[column] = _minorant.SignalWeights[column / columnsPerSignal];
            weightedOffsets[column] = _d[column] * weights[column];
        }

        var constant = _minorant.Value + Dot(_minorant.SignalWeights, _signals) - Dot(_leakSlope, _mean);
        constant -= Dot(weightedOffsets, _d);
        return constant - BoundQuadratic(weights, weightedOffsets) - _minorant.RoundingError();
    }

    /// <summary>For each cell, the least of its part in the minorant's interference, or 0 if that is larger.</summary>
    public double[] LeastParts()
    {
        var error = _minorant.RoundingError();
        return Array.ConvertAll(_leakage!.LeastParts(_minorant.RootWeights, _mean), part => Math.Max(part - error, 0));
    }

    public double Value(double[] x) => MoveTo(x, exact: false) + _minorant.Smoothing;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gradient(double[] gradient, double[] inverseCurvature)
    {
        UpdateDescent(exact: false);
        var total = 0.0;
        for (var block = 0; block < _blocks.Length; block++)
        {
            var (first, size) = _blocks[block];
            var descent = Block(_descent, first, size);
            var rows = Block(_rows, first, size);
            var slope = Block(gradient, first, size);
            var radial = Inner(descent, rows);
            var factor = 2 / _norms[block];
            for (var index = 0; index < slope.Length; index++)
            {
                slope[index] = factor * ((radial * rows[index]) - descent[index]);
            }

            // The norm waits in the block's first entry for the loop below.
            var norm = Math.Sqrt(Inner(descent, descent));
            inverseCurvature[first * _rank] = norm;
            total += norm;
        }

        // On a sphere the curvature is about twice the descent's norm.
        var damping = (CurvatureDamping * total / _blocks.Length) + LeastCurvature;
        for (var block = 0; block < _blocks.Length; block++)
        {
            var (first, size) = _blocks[block];
            var curvature = 2 * (inverseCurvature[first * _rank] + damping) / (_norms[block] * _norms[block]);
            Block(inverseCurvature, first, size).Fill(Vector256.Create(1 / curvature));
        }
    }

    public void Dispose()
    {
        _b.Dispose();
        _leakage?.Dispose();
    }

    /// <summary>The start alone is a point of rank 1, which the gradient would never leave, so it gets noise.</summary>
    private static double[] RowsAround(double[] start, int rank)
    {
        var random = new SeededRandom(0);
        var spread = 1 / Math.Sqrt(rank);
        var rows = new double[start.Length * rank];
        for (var entry = 0; entry < rows.Length; entry++)
        {
            rows[entry] = entry % rank == 0 ? start[entry / rank] : spread * (random.NextDouble() - 0.5);
        }

        return rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Inner(Span<Vector256<double>> left, Span<Vector256<double>> right)
    {
        var sum = Vector256<double>.Zero;
        for (var index = 0; index < left.Length; index++)
        {
            sum += left[index] * right[index];
        }

        return Vector256.Sum(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Vector256<double>> Block(double[] rows, int first, int size) =>
        MemoryMarshal.Cast<double, Vector256<double>>(rows.AsSpan(first * _rank, size * _rank));

    /// <summary>
    /// An upper bound on Σ weight·(Bᵀx)² + 2·linear·x. With a multiplier μ for each block, z = √μ·x has |z|² ≤ Σ μ.
    /// At a minimum, the best μ is the norm of the block's descent.
    /// </summary>
    private double BoundQuadratic(double[] weights, double[] weightedOffsets)
    {
        var scale = new double[_mean.Length];
        var linear = new double[_mean.Length];
        var budget = 0.0;
        foreach (var (first, size) in _blocks)
        {
            _problem.Cores.Cancel.ThrowIfCancellationRequested();
            var descent = Block(_descent, first, size);
            var multiplier = Math.Sqrt(Inner(descent, descent)) + (LeastMultipliers / _blocks.Length);
            budget += multiplier;
            for (var variable = first; variable < first + size; variable++)
            {
                scale[variable] = 1 / Math.Sqrt(multiplier);
                linear[variable] = scale[variable] * (Dot(_b[variable], weightedOffsets) - (_leakSlope[variable] / 2));
            }
        }

        var dual = new QuadraticDual(_b, scale, Array.ConvertAll(weights, Math.Sqrt), linear, _problem.Cores);
        return dual.UpperBound(budget, _problem.Ranges.Rounding, _problem.IsInterrupted);
    }

    /// <summary>Returns the minorant's value there, or infinity if it has none.</summary>
    private double MoveTo(double[] raw, bool exact)
    {
        Normalise(raw);
        UpdateSignals();
        _leakage?.MoveTo(_mean, _minorant.Activity, exact);
        _minorant.MoveTo(_signals, _leakage?.Roots);
        return double.IsFinite(_minorant.Value) ? _minorant.Value : double.PositiveInfinity;
    }

    /// <summary>Sets the rows, the blocks' norms and the means.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalise(double[] raw)
    {
        for (var block = 0; block < _blocks.Length; block++)
        {
            var (first, size) = _blocks[block];
            var source = Block(raw, first, size);
            var rows = Block(_rows, first, size);
            var norm = Math.Sqrt(Inner(source, source));
            _norms[block] = norm;
            var factor = 1 / norm;
            for (var index = 0; index < rows.Length; index++)
            {
                rows[index] = factor * source[index];
            }
        }

        for (var variable = 0; variable < _mean.Length; variable++)
        {
            _mean[variable] = _rows[variable * _rank];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateSignals()
    {
        Array.Clear(_channels);
        for (var column = 0; column < _d.Length; column++)
        {
            _channels[column * _rank] = _d[column];
        }

        _b.AddTransposedProduct(_rows, _channels);
        var length = _channels.Length / _signals.Length;
        for (var signal = 0; signal < _signals.Length; signal++)
        {
            var entries = _channels.AsSpan(signal * length, length);
            _signals[signal] = Dot(entries, entries);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateDescent(bool exact)
    {
        var length = _channels.Length / _signals.Length;
        for (var signal = 0; signal < _signals.Length; signal++)
        {
            var entries = (signal * length)..((signal + 1) * length);
            TensorPrimitives.Multiply(
                _channels.AsSpan(entries), _minorant.SignalWeights[signal], _weightedChannels.AsSpan(entries));
        }

        _leakage?.Gradient(_minorant.RootWeights, _leakSlope, exact);
        Array.Clear(_descent);
        for (var variable = 0; variable < _leakSlope.Length; variable++)
        {
            _descent[variable * _rank] = -_leakSlope[variable] / 2;
        }

        _b.AddProduct(_weightedChannels, _descent);
    }
}
