using System.Runtime.CompilerServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Paper;

/// <summary>
/// One MM step: minimises the majorant, less P2.5's linearised penalty, over a product of unit discs. It is a spectral
/// projected gradient method with a diagonal scaling, and stops on the Frank-Wolfe gap, which bounds its error.
/// </summary>
internal sealed class ConvexStep(CellProblem cell, int count, bool isDecomposed, Progress progress)
{
    // A step that ends early still lowers the majorant, and the next MM step goes on from there.
    private const int MaxIterations = 500;

    // The share of the linear model's gain that a step must reach (Nocedal and Wright, section 3.1).
    private const double ArmijoFraction = 1e-4;

    // A gain under this share of the objective is lost to rounding.
    private const double LeastRelativeGain = 1e-15;

    // The spectral step length where the curvature is about 0. It is long enough to reach the edge of every disc.
    private const double MaxStepLength = 1e8;

    // This share of the mean slope is added to each scaling, so that a flat coefficient takes no huge step.
    private const double ScalingDamping = 0.3;
    private const double LeastScaling = 1e-150;

    private readonly Majorant _majorant = new(cell, isDecomposed);

    // For each coefficient. The target is the projected point, and the step leads to it.
    private readonly Complex[] _penaltySlope = new Complex[count];
    private readonly Complex[] _gradient = new Complex[count];
    private readonly Complex[] _target = new Complex[count];
    private readonly Complex[] _step = new Complex[count];
    private readonly double[] _scaling = new double[count];

    // The channels at the point that the line search tries, and the majorant's gradient in them.
    private readonly Complex[] _trial = new Complex[cell.Links];
    private readonly Complex[] _byChannel = new Complex[cell.Links];

    /// <summary>Moves a point and its channels to the optimum of the problem built around them.</summary>
    /// <param name="point">The cell's coefficients.</param>
    /// <param name="channel">Their channels.</param>
    /// <param name="penalties">For each coefficient, the paper's C.</param>
    /// <param name="gapTolerance">The most by which the objective may stay above its optimum.</param>
    /// <returns>The objective there, with the penalty counted from the start.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Solve(Complex[] point, Complex[] channel, double[] penalties, double gapTolerance)
    {
        for (var index = 0; index < count; index++)
        {
            _penaltySlope[index] = point[index].Times(2 * penalties[index]);
        }

        _majorant.BuildAround(channel);
        var bound = _majorant.Value(channel, _byChannel);
        if (!double.IsFinite(bound))
        {
            return bound;
        }

        var gap = UpdateGradient(point);
        ChooseScaling();

        // The linearised penalty that the steps have saved so far.
        var saved = 0.0;
        var stepLength = 1.0;
        for (var left = MaxIterations; left > 0 && gap > gapTolerance && !progress.IsInterrupted(); left--)
        {
            var scaledLength = Project(point, stepLength);
            var slope = VectorMath.Dot(_gradient.Parts(), _step.Parts());
            var saving = VectorMath.Dot(_penaltySlope.Parts(), _step.Parts());
            var (share, next) = SearchLine(channel, bound, slope, saving);
            if (share == 0)
            {
                break;
            }

            VectorMath.AddScaled(point.Parts(), share, _step.Parts());
            _trial.CopyTo(channel, 0);
            bound = next;
            saved += share * saving;
            gap = UpdateGradient(point);
            var curvature = (VectorMath.Dot(_gradient.Parts(), _step.Parts()) - slope) / share;
            stepLength = curvature > 0 ? Math.Min(scaledLength / curvature, MaxStepLength) : MaxStepLength;
        }

        return bound - saved;
    }

    /// <summary>
    /// Halves the step until it meets Armijo's condition. Returns the share of it that does, or 0, and the majorant
    /// there. The channels are affine in the point, so backtracking needs no further product.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Share, double Bound) SearchLine(Complex[] channel, double bound, double slope, double saving)
    {
        cell.Channel(_target, _trial);
        var share = 1.0;
        while (true)
        {
            var next = _majorant.Value(_trial, _byChannel);
            if (next - (share * saving) <= bound + (ArmijoFraction * share * slope))
            {
                return (share, next);
            }

            share /= 2;
            if (share * -slope < LeastRelativeGain * bound || !(slope < 0))
            {
                return (0, bound);
            }

            cell.Cancel.ThrowIfCancellationRequested();
            for (var link = 0; link < _trial.Length; link++)
            {
                _trial[link] = (_trial[link] + channel[link]).Times(0.5);
            }
        }
    }

    /// <summary>Returns the Frank-Wolfe gap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double UpdateGradient(Complex[] point)
    {
        cell.Gradient(_byChannel, _gradient);
        VectorMath.AddScaled(_gradient.Parts(), -1, _penaltySlope.Parts());
        var gap = VectorMath.Dot(_gradient.Parts(), point.Parts());
        foreach (var slope in _gradient)
        {
            gap += Math.Sqrt(slope.Power());
        }

        return gap;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ChooseScaling()
    {
        for (var index = 0; index < count; index++)
        {
            _scaling[index] = Math.Sqrt(_gradient[index].Power());
        }

        var floor = (ScalingDamping * VectorMath.Sum(_scaling) / count) + LeastScaling;
        for (var index = 0; index < count; index++)
        {
            _scaling[index] += floor;
        }
    }

    /// <summary>Sets the target and the step to it, and returns the step's squared length in the scaling.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Project(Complex[] point, double stepLength)
    {
        var length = 0.0;
        for (var index = 0; index < count; index++)
        {
            var free = point[index].Times(_scaling[index]) - _gradient[index].Times(stepLength);
            var size = Math.Sqrt(free.Power());
            _target[index] = free.Times(1 / (size > _scaling[index] ? size : _scaling[index]));
            _step[index] = _target[index] - point[index];
            length += _scaling[index] * _step[index].Power();
        }

        return length;
    }
}
