using System.Runtime.CompilerServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Paper;

/// <summary>
/// One MM step: minimises the majorant, less P2.5's linearised penalty, over a product of unit discs. It is a spectral
/// projected gradient method with a diagonal scaling, and stops on the Frank-Wolfe gap, which bounds its error.
/// </summary>
internal sealed class ConvexStep(CellProblem cell, int count, bool isDecomposed, Progress progress)
{
    private const int MaxIterations = 500;

    private readonly Majorant _majorant = new(cell, isDecomposed);
    private readonly Complex[] _pull = new Complex[count], _target = new Complex[count], _step = new Complex[count];
    private readonly Complex[] _gradient = new Complex[count];
    private readonly Complex[] _trial = new Complex[cell.Links], _byChannel = new Complex[cell.Links];
    private readonly double[] _scaling = new double[count];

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
            _pull[index] = point[index].Times(2 * penalties[index]);
        }

        _majorant.BuildAround(channel);
        var (bound, pulled, stride) = (_majorant.Value(channel, _byChannel), 0.0, 1.0);
        if (!double.IsFinite(bound))
        {
            return bound;
        }

        var gap = UpdateGradient(point);
        ChooseScaling();
        for (var left = MaxIterations; left > 0 && gap > gapTolerance && !progress.IsInterrupted(); left--)
        {
            var scaledLength = Project(point, stride);
            var slope = VectorMath.Dot(_gradient.Parts(), _step.Parts());
            var pull = VectorMath.Dot(_pull.Parts(), _step.Parts());
            cell.Channel(_target, _trial);

            // The channels are affine in the point, so backtracking needs no further product.
            double share = 1, next;
            while (!((next = _majorant.Value(_trial, _byChannel)) - (share * pull) <= bound + (1e-4 * share * slope)))
            {
                if ((share /= 2) * -slope < 1e-15 * bound || !(slope < 0))
                {
                    return bound - pulled;
                }

                for (var link = 0; link < _trial.Length; link++)
                {
                    _trial[link] = (_trial[link] + channel[link]).Times(0.5);
                }
            }

            VectorMath.AddScaled(point.Parts(), share, _step.Parts());
            _trial.CopyTo(channel, 0);
            (bound, pulled, gap) = (next, pulled + (share * pull), UpdateGradient(point));
            var curvature = (VectorMath.Dot(_gradient.Parts(), _step.Parts()) - slope) / share;
            stride = curvature > 0 ? Math.Min(scaledLength / curvature, 1e8) : 1e8;
        }

        return bound - pulled;
    }

    /// <summary>Returns the Frank-Wolfe gap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double UpdateGradient(Complex[] point)
    {
        cell.Gradient(_byChannel, _gradient);
        VectorMath.AddScaled(_gradient.Parts(), -1, _pull.Parts());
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

        var floor = (0.3 * VectorMath.Sum(_scaling) / count) + 1e-150;
        for (var index = 0; index < count; index++)
        {
            _scaling[index] += floor;
        }
    }

    /// <summary>Sets the target and the step to it, and returns the step's squared length in the scaling.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Project(Complex[] point, double stride)
    {
        var length = 0.0;
        for (var index = 0; index < count; index++)
        {
            var free = point[index].Times(_scaling[index]) - _gradient[index].Times(stride);
            var size = Math.Sqrt(free.Power());
            _target[index] = free.Times(1 / (size > _scaling[index] ? size : _scaling[index]));
            _step[index] = _target[index] - point[index];
            length += _scaling[index] * _step[index].Power();
        }

        return length;
    }
}
