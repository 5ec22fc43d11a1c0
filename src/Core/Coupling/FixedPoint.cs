using System.Runtime.CompilerServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>
/// Solves z = G(z) for a rising map G of one number for each cell. With Shannon's rate G is concave, so its tangents
/// lie above it: wherever I - G′ has positive pivots, a Newton step lands above the fixed point, and the steps fall to
/// it from there. For other rates, plain iteration from 0 is the safeguard. It rises to the least fixed point.
/// </summary>
/// <param name="map">What G is built on.</param>
/// <param name="isExact">Find the least fixed point, with bits that owe nothing to earlier solves.</param>
internal abstract class FixedPoint(LoadMap map, bool isExact)
{
    private readonly double[] _point = new double[map.Cells], _image = new double[map.Cells];
    private readonly double[] _step = new double[map.Cells];
    private readonly MMatrix _jacobian = new(map.Cells, map.Links.Cancel);
    private bool _isSolved;

    private enum Verdict
    {
        Undecided,
        Solved,
        Unbounded,
    }

    public LoadMap Map => map;

    /// <summary>After a solve that failed, infinity for each cell with demand.</summary>
    public ReadOnlySpan<double> Point => _point;

    /// <summary>Whether G depends on z at all.</summary>
    protected abstract bool IsCoupled { get; }

    /// <summary>False where there is no finite fixed point.</summary>
    public bool Solve()
    {
        _isSolved = Find() == Verdict.Solved;
        if (!_isSolved)
        {
            map.MarkUnreachable(_point);
        }

        return _isSolved;
    }

    /// <summary>The adjoint: replaces the slopes ∇g of a function of the fixed point by λ = (I - G′)⁻ᵀ ∇g.</summary>
    public void Adjoint(Span<double> slopes)
    {
        if (IsCoupled)
        {
            _jacobian.SolveTransposed(slopes);
        }
    }

    /// <summary>Puts G(point) in the image. False if it is not finite.</summary>
    public abstract bool Evaluate(ReadOnlySpan<double> point, Span<double> image);

    /// <summary>Puts G′ at the point that was evaluated last in the matrix, and factors I - G′.</summary>
    public bool TryFactor(MMatrix jacobian)
    {
        jacobian.Clear();
        if (IsCoupled)
        {
            Differentiate(jacobian);
        }

        return jacobian.TryFactor();
    }

    protected abstract void Differentiate(MMatrix jacobian);

    /// <summary>A map that has G's least fixed point, and rises on any rate curve.</summary>
    protected virtual bool EvaluateMonotone(ReadOnlySpan<double> point, Span<double> image) => Evaluate(point, image);

    private Verdict Find()
    {
        if (!IsCoupled)
        {
            Array.Fill(_image, 1);
            return Evaluate(_image, _point) ? Verdict.Solved : Verdict.Unbounded;
        }

        if (!isExact && _isSolved && Newton() == Verdict.Solved)
        {
            return Verdict.Solved;
        }

        var mayBeSeveral = isExact && !map.Links.Curve.IsConcave;
        Array.Fill(_point, 1);
        var verdict = mayBeSeveral ? Rise() : Newton();
        return verdict != Verdict.Undecided ? verdict : mayBeSeveral ? Newton() : Rise();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict Newton()
    {
        const int MaxSteps = 60, MaxOutwardSteps = 24;
        for (int count = 0, outward = 0; count < MaxSteps + outward; count++)
        {
            if (!Evaluate(_point, _image))
            {
                return Verdict.Unbounded;
            }

            if (TryFactor(_jacobian))
            {
                if (TakeNewtonStep())
                {
                    return isExact ? Finish() : Verdict.Solved;
                }
            }
            else if (outward++ < MaxOutwardSteps)
            {
                MoveOutward();
            }
            else
            {
                return Verdict.Unbounded;
            }
        }

        return Verdict.Undecided;
    }

    /// <summary>z += (I - G′)⁻¹ (G(z) - z). True if the step was the last that is needed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TakeNewtonStep()
    {
        // Newton's method squares the error, so after a step this small the point is good to rounding.
        const double LastStep = 1e-7;
        var (point, image, step, isLast) = (_point, _image, _step, true);
        for (var cell = 0; cell < point.Length; cell++)
        {
            step[cell] = image[cell] - point[cell];
        }

        _jacobian.Solve(step);
        for (var cell = 0; cell < point.Length; cell++)
        {
            var next = point[cell] + step[cell];
            point[cell] = next > 0 && image[cell] > 0 ? next : image[cell];
            isLast &= Math.Abs(step[cell]) <= LastStep * point[cell];
        }

        return isLast;
    }

    /// <summary>
    /// Where G′ has a spectral radius of 1 or more, any fixed point lies further out. Far out, G′ is G's asymptote,
    /// which decides whether there is one, and this step is a power iteration for the direction that decides.
    /// </summary>
    private void MoveOutward()
    {
        const double Growth = 16;
        for (var cell = 0; cell < _point.Length; cell++)
        {
            _point[cell] = _image[cell] > 0 ? Growth * (_point[cell] + _image[cell]) : 0;
        }
    }

    private Verdict Rise()
    {
        const int MaxSteps = 2000;
        const double LastRise = 1e-14, Far = 1e9;
        Array.Clear(_point);
        for (var count = 0; count < MaxSteps && VectorMath.LargestMagnitude<double>(_point) < Far; count++)
        {
            if (!EvaluateMonotone(_point, _image))
            {
                return Verdict.Unbounded;
            }

            var isLast = true;
            for (var cell = 0; cell < _point.Length; cell++)
            {
                isLast &= _image[cell] <= _point[cell] * (1 + LastRise);
                _point[cell] = _image[cell];
            }

            if (isLast)
            {
                Evaluate(_point, _image);
                TryFactor(_jacobian);
                return Verdict.Solved;
            }
        }

        return Verdict.Undecided;
    }

    /// <summary>One more plain step, so that the rates, the shares and their sums all belong together.</summary>
    private Verdict Finish()
    {
        var isFinite = Evaluate(_point, _image);
        TryFactor(_jacobian);
        _image.CopyTo(_point, 0);
        return isFinite ? Verdict.Solved : Verdict.Unbounded;
    }
}
