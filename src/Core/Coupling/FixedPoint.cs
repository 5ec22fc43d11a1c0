using System.Runtime.CompilerServices;
using RisGrpc.Core.Links;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>What a search for a fixed point has shown.</summary>
internal enum Verdict
{
    Undecided,
    Solved,
    Unbounded,
}

/// <summary>
/// Solves z = G(z) for a map G of one number for each cell, by Newton's method on ln z = ln G(z). Its verdicts rest on
/// arguments, and never on an iteration that failed. If rate / SINR never rises, G is a standard interference function:
/// it has at most one fixed point, and that lies above every z with z ≤ G(z). On any curve,
/// <see cref="IterateFromBelow"/> stays under the least fixed point.
/// </summary>
/// <param name="map">What G is built on.</param>
/// <param name="isExact">Find the least fixed point, with bits that owe nothing to earlier solves.</param>
internal abstract class FixedPoint(LoadMap map, bool isExact)
{
    /// <summary>Linear convergence at a rate of 0.98 reaches rounding in this many steps.</summary>
    protected const int MaxPlainSteps = 2000;

    // This far above its value without interference, rounding hides the noise, and z counts as infinite.
    private const double FarFactor = 1e15;

    // In steps of LongestStep, these cross 130 orders of magnitude.
    private const int MaxNewtonSteps = 60;

    // In ln z. Where a rate is at its cap, or no fixed point exists, Newton's step has no limit of its own.
    private const double LongestStep = 5;

    // Keeps I - G′ regular in those cases, so that the step still has a direction.
    private const double Damping = 1 - 1e-12;

    // Newton's method squares the error, so after a step this small the point is good to rounding.
    private const double LastStep = 1e-7;

    // At a corner, as where a cell's slowest users tie, it does not. So an exact solve goes on to a step of this size,
    // for a few steps, since rounding can keep the steps above it.
    private const double LastExactStep = 1e-11;
    private const int MaxSmallSteps = 6;

    // A residual of this size is the rounding of a sum over a cell's users.
    private const double Rounding = 1e-15;

    private readonly double[] _point = new double[map.Cells];
    private readonly double[] _image = new double[map.Cells];
    private readonly double[] _residual = new double[map.Cells];
    private readonly double[] _step = new double[map.Cells];
    private readonly double[] _lastStep = new double[map.Cells];
    private readonly MMatrix _jacobian = new(map.Cells, map.Links.Cancel);
    private double _far = FarFactor;
    private bool _isSolved;
    private Balance? _balance;
    private bool _isBalanced;

    public LoadMap Map => map;

    /// <summary>After a solve that failed, infinity for each cell with demand.</summary>
    public ReadOnlySpan<double> Point => _point;

    /// <summary>Whether the last solve has shown that its point is the least one, or that there is none.</summary>
    public bool IsCertain { get; private set; }

    /// <summary>Whether G depends on z at all.</summary>
    protected abstract bool IsCoupled { get; }

    /// <summary>A value of z that lies under every fixed point, and at which G is defined.</summary>
    protected abstract double Floor { get; }

    /// <summary>The loads, if z is not the loads itself.</summary>
    protected virtual double[]? HeldLoads => null;

    /// <summary>False where no finite fixed point was found.</summary>
    public bool Solve()
    {
        IsCertain = true;
        _isBalanced = TryBalance();
        _isSolved = _isBalanced || Find() == Verdict.Solved;
        if (!_isSolved)
        {
            map.MarkUnreachable(_point);
        }

        return _isSolved;
    }

    /// <summary>The adjoint: from slopes in the fixed point, which it overwrites, to slopes in the rates.</summary>
    public void Adjoint(Span<double> slopes, Span<double> byRate)
    {
        if (_isBalanced)
        {
            _balance!.Adjoint(slopes, byRate);
            return;
        }

        Adjoint(slopes);
        for (var cell = 0; cell < HeldLoads?.Length; cell++)
        {
            // G = z F / load.
            slopes[cell] *= _point[cell] / HeldLoads[cell];
        }

        map.Adjoint(slopes, byRate);
    }

    /// <summary>Replaces the slopes ∇g of a function of the fixed point by λ = (I - G′)⁻ᵀ ∇g.</summary>
    public void Adjoint(Span<double> slopes)
    {
        if (IsCoupled)
        {
            _jacobian.SolveTransposed(slopes);
        }
    }

    /// <summary>Puts G(point) in the image. False if it is not finite.</summary>
    public abstract bool Evaluate(ReadOnlySpan<double> point, Span<double> image);

    /// <summary>Puts G′ at the point that was evaluated last in the matrix.</summary>
    public void Differentiate(MMatrix jacobian)
    {
        jacobian.Clear();
        if (IsCoupled)
        {
            AddJacobian(jacobian);
        }
    }

    protected abstract void AddJacobian(MMatrix jacobian);

    /// <summary>Raises the point from <see cref="Floor"/> towards the least fixed point, and never past it.</summary>
    protected abstract Verdict IterateFromBelow(Span<double> point, double far);

    /// <summary>A search with precoders also chooses how each cell shares out its power.</summary>
    private bool TryBalance()
    {
        if (isExact || map.Links is not SpatialRates spatial)
        {
            return false;
        }

        _balance ??= new Balance(this, spatial, HeldLoads);
        _isSolved = false;
        return _balance.TrySolve(_point);
    }

    private Verdict Find()
    {
        if (!IsCoupled)
        {
            Array.Fill(_image, 1);
            return Evaluate(_image, _point) ? Verdict.Solved : Verdict.Unbounded;
        }

        // A search moves in small steps, so its last fixed point is a good start.
        if (!isExact && _isSolved && Newton() == Verdict.Solved)
        {
            return Verdict.Solved;
        }

        // If a user has no rate without interference, it has none at all.
        Array.Fill(_image, Floor);
        if (!Evaluate(_image, _point))
        {
            return Verdict.Unbounded;
        }

        _far = FarFactor * Math.Max(1, VectorMath.LargestMagnitude<double>(_point));
        var mayBeSeveral = isExact && !map.Links.Curve.IsSublinear;
        var verdict = mayBeSeveral ? Verdict.Undecided : Newton();
        if (verdict == Verdict.Undecided)
        {
            verdict = IterateFromFloor();
        }

        if (verdict == Verdict.Undecided)
        {
            IsCertain = false;
            verdict = Newton();
        }

        return verdict;
    }

    private Verdict IterateFromFloor()
    {
        Array.Fill(_point, Floor);
        var verdict = IterateFromBelow(_point, _far);
        if (verdict == Verdict.Solved)
        {
            Evaluate(_point, _image);
            TryFactor();
        }

        return verdict;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict Newton()
    {
        var longest = LongestStep;
        var smallSteps = 0;
        Array.Clear(_lastStep);
        for (var count = 0; count < MaxNewtonSteps; count++)
        {
            if (!Evaluate(_point, _image))
            {
                return Verdict.Undecided;
            }

            if (!TryResidual() || !TryFactor())
            {
                _image.CopyTo(_point, 0);
                continue;
            }

            if (IsFarUnderItsImage())
            {
                return Verdict.Unbounded;
            }

            var length = FindStep();
            if (VectorMath.Dot(_step, _lastStep) < 0)
            {
                // The last step went too far. Halving it breaks a cycle around a corner of the curve.
                longest = VectorMath.LargestMagnitude<double>(_lastStep) / 2;
            }

            TakeStep(Math.Min(1, longest / length));
            longest = Math.Min(1.5 * longest, LongestStep);
            smallSteps += length <= LastStep ? 1 : 0;
            if (length <= (isExact ? LastExactStep : LastStep) || smallSteps == MaxSmallSteps)
            {
                return isExact ? Finish() : Verdict.Solved;
            }
        }

        return Verdict.Undecided;
    }

    /// <summary>ln G(z) - ln z. False if a cell has just got its first user, or lost its last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryResidual()
    {
        for (var cell = 0; cell < _point.Length; cell++)
        {
            _residual[cell] = _image[cell] == _point[cell] ? 0 : Math.Log(_image[cell] / _point[cell]);
        }

        return double.IsFinite(VectorMath.Sum(_residual));
    }

    /// <summary>Factors I - diag(z / G) G′, which is I - G′ at the fixed point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactor()
    {
        Differentiate(_jacobian);
        for (var cell = 0; cell < _point.Length; cell++)
        {
            var factor = _image[cell] > 0 ? Damping * _point[cell] / _image[cell] : 0;
            foreach (ref var entries in _jacobian.Row(cell).Vectors())
            {
                entries *= factor;
            }
        }

        return _jacobian.TryFactor();
    }

    /// <summary>Whether z ≤ G(z) holds far out, so that any fixed point lies further still.</summary>
    private bool IsFarUnderItsImage() =>
        VectorMath.LargestMagnitude<double>(_point) > _far && _residual.Min() >= -Rounding;

    /// <summary>Newton's step s in ln z, from (I - diag(z / G) G′) z s = z residual. Returns its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FindStep()
    {
        for (var cell = 0; cell < _point.Length; cell++)
        {
            _step[cell] = Math.Abs(_residual[cell]) > Rounding ? _point[cell] * _residual[cell] : 0;
        }

        _jacobian.Solve(_step);
        for (var cell = 0; cell < _point.Length; cell++)
        {
            _step[cell] = _point[cell] > 0 ? _step[cell] / _point[cell] : 0;
        }

        return VectorMath.LargestMagnitude<double>(_step);
    }

    /// <summary>
    /// A share of Newton's step. Half a plain step fills the rest, so that no cell waits for another.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeStep(double share)
    {
        for (var cell = 0; cell < _point.Length; cell++)
        {
            _lastStep[cell] = (share * _step[cell]) + ((1 - share) * _residual[cell] / 2);
            _point[cell] *= Math.Exp(_lastStep[cell]);
        }
    }

    /// <summary>One more plain step, so that the rates, the shares and their sums all belong together.</summary>
    private Verdict Finish()
    {
        Evaluate(_point, _image);
        TryFactor();
        _image.CopyTo(_point, 0);
        return Verdict.Solved;
    }
}
