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
    private readonly BoundProblem _problem;
    private readonly (int First, int Size)[] _blocks;
    private readonly int _rank;
    private readonly Minorant _minorant;
    private readonly Leakage? _leakage;

    // The users' serving channels are Bᵀx + d.
    private readonly RealMatrix _b;
    private readonly double[] _d;

    // The rows before and after they are normalised, with each block's norm and each variable's mean.
    private readonly double[] _raw, _rows, _norms, _mean;

    // The channels that the rows give, their powers by [user, sample], and the channels times their powers' falls.
    private readonly double[] _channels, _signals, _weighted;

    // The minorant's slope in the means by way of the interference, and minus half its whole gradient in the rows.
    private readonly double[] _leakSlope, _pull;

    public Relaxation(BoundProblem problem, int[] users, int rank)
    {
        (_problem, _blocks, _rank, _minorant) = (problem, problem.Enclosure.Blocks, rank, new(problem, users));
        var (serving, variables) = (new ServingChannels(problem, users), problem.Start.Length);
        (_d, _signals) = (serving.Offsets(), new double[_minorant.Falls.Length]);
        (_channels, _weighted) = (new double[_d.Length * rank], new double[_d.Length * rank]);
        (_norms, _mean, _leakSlope) = (new double[_blocks.Length], new double[variables], new double[variables]);
        _raw = new double[variables * rank];
        (_rows, _pull) = (new double[_raw.Length], new double[_raw.Length]);

        // The answer alone is a point of rank 1, which the gradient would never leave.
        var (random, spread) = (new SeededRandom(0), 1 / Math.Sqrt(rank));
        for (var entry = 0; entry < _raw.Length; entry++)
        {
            _raw[entry] = entry % rank == 0 ? problem.Start[entry / rank] : spread * (random.NextDouble() - 0.5);
        }

        _b = new(variables, _d.Length, problem.Cores);
        try
        {
            serving.Fill(_b);
            _leakage = problem.FollowsLeakage ? new(problem.Network, problem.Enclosure, users, problem.Cores) : null;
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

    public void Search(int steps, double tolerance) => new Lbfgs(this, _raw).Minimise(
        tolerance, () => steps-- <= 0 || _problem.IsInterrupted() ? StopReason.IterationLimit : null);

    /// <summary>A proved lower bound on the minorant of the present point, over the enclosure.</summary>
    public double Prove()
    {
        MoveTo(_raw, exact: true);
        Pull(exact: true);

        // The minorant is constant − Σ fall·(Bᵀx)² − 2·linear·x.
        var constant = _minorant.Value + Dot(_minorant.Falls, _signals) - Dot(_leakSlope, _mean);
        double[] falls = [.. _d.Select((_, column) => _minorant.Falls[column / (_d.Length / _signals.Length)])];
        double[] offsets = [.. _d.Zip(falls, (offset, fall) => offset * fall)];
        constant -= Dot(offsets, _d);

        // With a multiplier μ for each block, z = √μ·x has |z|² ≤ Σ μ. At a minimum, the best μ is the pull's norm.
        var (scale, linear, budget) = (new double[_mean.Length], new double[_mean.Length], 0.0);
        foreach (var (first, size) in _blocks)
        {
            var pull = Block(_pull, first, size);
            var multiplier = Math.Sqrt(Inner(pull, pull)) + (1e-12 / _blocks.Length);
            budget += multiplier;
            for (var variable = first; variable < first + size; variable++)
            {
                scale[variable] = 1 / Math.Sqrt(multiplier);
                linear[variable] = scale[variable] * (Dot(_b[variable], offsets) - (_leakSlope[variable] / 2));
            }
        }

        var dual = new QuadraticDual(_b, scale, Array.ConvertAll(falls, Math.Sqrt), linear, _problem.Cores);
        return constant - dual.UpperBound(budget, _problem.Ranges.Rounding, _problem.IsInterrupted) -
            _minorant.RoundingError();
    }

    /// <summary>For each cell, the least of its part in the minorant's interference, or 0 if that is larger.</summary>
    public double[] LeastParts()
    {
        var error = _minorant.RoundingError();
        return Array.ConvertAll(_leakage!.LeastParts(_minorant.Rises, _mean), part => Math.Max(part - error, 0));
    }

    public double Value(double[] x) => MoveTo(x, exact: false) + _minorant.Smoothing;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gradient(double[] gradient, double[] inverseCurvature)
    {
        Pull(exact: false);
        var total = 0.0;
        for (var block = 0; block < _blocks.Length; block++)
        {
            var (first, size) = _blocks[block];
            var pull = Block(_pull, first, size);
            var rows = Block(_rows, first, size);
            var slope = Block(gradient, first, size);
            var (radial, factor) = (Inner(pull, rows), 2 / _norms[block]);
            for (var index = 0; index < slope.Length; index++)
            {
                slope[index] = factor * ((radial * rows[index]) - pull[index]);
            }

            total += inverseCurvature[first * _rank] = Math.Sqrt(Inner(pull, pull));
        }

        // On a sphere the curvature is about twice the pull, which is damped where it is small.
        var damping = (0.3 * total / _blocks.Length) + 1e-100;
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MoveTo(double[] raw, bool exact)
    {
        for (var block = 0; block < _blocks.Length; block++)
        {
            var (first, size) = _blocks[block];
            var source = Block(raw, first, size);
            var rows = Block(_rows, first, size);
            var factor = 1 / (_norms[block] = Math.Sqrt(Inner(source, source)));
            for (var index = 0; index < rows.Length; index++)
            {
                rows[index] = factor * source[index];
            }
        }

        for (var variable = 0; variable < _mean.Length; variable++)
        {
            _mean[variable] = _rows[variable * _rank];
        }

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

        _leakage?.MoveTo(_mean, _minorant.Activity, exact);
        _minorant.MoveTo(_signals, _leakage?.Roots);
        return double.IsFinite(_minorant.Value) ? _minorant.Value : double.PositiveInfinity;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pull(bool exact)
    {
        var length = _channels.Length / _signals.Length;
        for (var signal = 0; signal < _signals.Length; signal++)
        {
            var entries = (signal * length)..((signal + 1) * length);
            TensorPrimitives.Multiply(_channels.AsSpan(entries), _minorant.Falls[signal], _weighted.AsSpan(entries));
        }

        _leakage?.Gradient(_minorant.Rises, _leakSlope, exact);
        Array.Clear(_pull);
        for (var variable = 0; variable < _leakSlope.Length; variable++)
        {
            _pull[variable * _rank] = -_leakSlope[variable] / 2;
        }

        _b.AddProduct(_weighted, _pull);
    }
}
