using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;
using static RisGrpc.Core.Numerics.VectorMath;

namespace RisGrpc.Core.Methods.Joint;

internal interface ISmoothFunction
{
    /// <summary>Moves to the point. Infinity where the function has no value.</summary>
    double Value(double[] x);

    /// <summary>At that point: the gradient, and an estimate of the inverse of the Hessian's diagonal.</summary>
    void Gradient(double[] gradient, double[] inverseCurvature);
}

/// <summary>
/// L-BFGS with Armijo's line search (Nocedal and Wright, "Numerical Optimization", algorithms 7.4, 7.5 and 3.1). Its
/// initial matrix is the function's own diagonal, renewed at each step. That takes several times fewer evaluations
/// than a library's scaled identity. A long descent shows that this diagonal is poor, and goes on to learn a better
/// one.
/// </summary>
/// <param name="function">What to minimise.</param>
/// <param name="x">The start, which becomes the result. The function is left there.</param>
internal sealed class Lbfgs(ISmoothFunction function, double[] x)
{
    // Nocedal and Wright's choices: a memory of 3 to 20 steps, and a small share of the predicted gain.
    private const int Memory = 6;
    private const double ArmijoFraction = 1e-4;

    // With a good diagonal, a descent has ended by then.
    private const int StepsOnOwnDiagonal = 50;

    // No entry of x changes by more in one step: they are angles, parts of unit vectors, or logarithms.
    private const double MaxChange = 2;

    // A ring of the latest steps s and the changes y of the gradient, with ρ = 1 / yᵀs.
    private readonly double[][] _s = Ring(x.Length);
    private readonly double[][] _y = Ring(x.Length);
    private readonly double[] _rho = new double[Memory];
    private int _stored;
    private int _next;

    private readonly double[] _alpha = new double[Memory];
    private readonly double[] _gradient = new double[x.Length];
    private readonly double[] _diagonal = new double[x.Length];
    private readonly double[] _direction = new double[x.Length];
    private readonly double[] _scratch = new double[x.Length];
    private int _steps;
    private double _value;

    public double GradientNorm => Math.Sqrt(Dot(_gradient, _gradient));

    /// <summary>Descends from x, with no memory of earlier calls.</summary>
    /// <param name="tolerance">The gain in the function that is still worth having.</param>
    /// <param name="limit">Asked before each step: a reason to end, or null.</param>
    /// <param name="onStep">Called after each step, with the function at the new point.</param>
    public StopReason Minimise(double tolerance, Func<StopReason?> limit, Action? onStep = null)
    {
        _stored = 0;
        _steps = 0;
        _value = function.Value(x);
        if (!double.IsFinite(_value))
        {
            return StopReason.LineSearchFailed;
        }

        function.Gradient(_gradient, _diagonal);
        var convergence = new Convergence(tolerance);
        while (true)
        {
            var slope = ChooseDirection();
            if (convergence.IsReached(predictedGain: -slope))
            {
                return StopReason.Tolerance;
            }

            if (limit() is { } reason)
            {
                return reason;
            }

            var before = _value;
            var length = SearchLine(slope, convergence.LeastGain);
            if (length > 0)
            {
                onStep?.Invoke();
                Remember(length);
                convergence.Record(gain: before - _value);
                continue;
            }

            // The memory may have misled: the scaled gradient gets one try.
            _value = function.Value(x);
            if (_stored == 0)
            {
                return StopReason.LineSearchFailed;
            }

            _stored = 0;
        }
    }

    private static double[][] Ring(int length) =>
        Array.ConvertAll(new int[Memory], _ => GC.AllocateUninitializedArray<double>(length));

    private int Slot(int age) => (_next - 1 - age + Memory) % Memory;

    /// <summary>The two-loop recursion for -H ∇f. Returns the slope along it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ChooseDirection()
    {
        TensorPrimitives.Negate(_gradient, _direction);
        for (var age = 0; age < _stored; age++)
        {
            _alpha[age] = _rho[Slot(age)] * Dot(_s[Slot(age)], _direction);
            AddScaled(_direction, -_alpha[age], _y[Slot(age)]);
        }

        TensorPrimitives.Multiply(_direction, _diagonal, _direction);
        if (_stored > 0)
        {
            // γ = yᵀs / yᵀDy
            TensorPrimitives.Multiply(_y[Slot(0)], _diagonal, _scratch);
            TensorPrimitives.Multiply(_direction, 1 / (_rho[Slot(0)] * Dot(_scratch, _y[Slot(0)])), _direction);
        }

        for (var age = _stored - 1; age >= 0; age--)
        {
            AddScaled(_direction, _alpha[age] - (_rho[Slot(age)] * Dot(_y[Slot(age)], _direction)), _s[Slot(age)]);
        }

        return Dot(_gradient, _direction);
    }

    /// <summary>Backtracks by quadratic interpolation, and returns the length of the step that it took, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SearchLine(double slope, double leastGain)
    {
        var length = Math.Min(1, MaxChange / LargestMagnitude<double>(_direction));
        while (-slope * length > leastGain)
        {
            x.CopyTo(_scratch, 0);
            AddScaled(_scratch, length, _direction);
            var value = function.Value(_scratch);
            if (value < _value + (ArmijoFraction * length * slope))
            {
                _scratch.CopyTo(x, 0);
                _value = value;
                return length;
            }

            var interpolated = -slope * length / (2 * (value - _value - (slope * length)));
            length *= double.IsFinite(value) ? Math.Clamp(interpolated, 0.1, 0.5) : 0.25;
        }

        return 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Remember(double length)
    {
        _steps++;
        var isLearning = _steps > StepsOnOwnDiagonal;

        // While the diagonal is learnt, the function's own goes to the slot that is overwritten next.
        _stored = Math.Min(_stored, isLearning ? Memory - 1 : Memory);
        function.Gradient(_scratch, isLearning ? _y[_next] : _diagonal);

        // Only a pair with yᵀs > 0 keeps the matrix positive definite.
        var curvature = length * (Dot(_direction, _scratch) - Dot(_direction, _gradient));
        if (curvature > 0)
        {
            TensorPrimitives.Multiply(_direction, length, _s[_next]);
            TensorPrimitives.Subtract(_scratch, _gradient, _y[_next]);
            _rho[_next] = 1 / curvature;
            if (isLearning)
            {
                UpdateDiagonal(_s[_next], _y[_next], curvature);
            }

            _next = (_next + 1) % Memory;
            _stored = Math.Min(_stored + 1, Memory);
        }

        _scratch.CopyTo(_gradient, 0);
    }

    /// <summary>
    /// The diagonal of the BFGS update of B = γ⁻¹ D⁻¹ (Gilbert and Lemaréchal, "Some numerical experiments with
    /// variable-storage quasi-Newton algorithms", 1989): B_i (1 - B_i s_i² / sᵀBs) + y_i² / yᵀs.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateDiagonal(double[] s, double[] y, double curvature)
    {
        var diagonal = _diagonal;
        var ydy = 0.0;
        var sbs = 0.0;
        for (var index = 0; index < diagonal.Length; index++)
        {
            ydy += y[index] * y[index] * diagonal[index];
            sbs += s[index] * s[index] / diagonal[index];
        }

        for (var index = 0; index < diagonal.Length; index++)
        {
            var kept = Math.Max(1 - (s[index] * s[index] / (diagonal[index] * sbs)), 0.01);
            var learnt = curvature / ((ydy / diagonal[index] * kept) + (y[index] * y[index]));

            // An entry whose gradient never changes, such as padding, would grow without end.
            diagonal[index] = Math.Min(learnt, 1e150);
        }
    }
}
