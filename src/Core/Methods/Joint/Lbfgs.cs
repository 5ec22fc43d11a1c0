using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using static RisGrpc.Core.VectorMath;

namespace RisGrpc.Core;

/// <summary>A smooth function of angles.</summary>
internal interface IAngleFunction
{
    /// <summary>Moves to the point. Infinity where the function has no value.</summary>
    double MoveTo(double[] angles);

    /// <summary>At the present point: the gradient, and an estimate of the inverse of each angle's curvature.</summary>
    void Differentiate(double[] gradient, double[] inverseCurvature);
}

/// <summary>
/// L-BFGS whose initial matrix is the function's own diagonal estimate, renewed at each step. That takes several
/// times fewer evaluations than a library's scaled identity.
/// </summary>
internal sealed class Lbfgs(IAngleFunction function, double[] angles)
{
    private const int Memory = 6;
    private const double SufficientDecrease = 1e-4;
    private const double MaxTurn = 2;

    // A ring of the latest steps and the changes of the gradient that they made.
    private readonly double[][] _steps = Vectors(Memory, angles.Length), _changes = Vectors(Memory, angles.Length);
    private readonly double[] _inverseProducts = new double[Memory], _weights = new double[Memory];
    private readonly double[] _gradient = new double[angles.Length], _diagonal = new double[angles.Length];
    private readonly double[] _direction = new double[angles.Length], _trial = new double[angles.Length];
    private int _stored, _next;
    private double _value, _lastLength;

    /// <summary>Forgets the past. False if the function has no finite value at the angles.</summary>
    public bool Restart()
    {
        (_stored, _lastLength) = (0, 0);
        _value = function.MoveTo(angles);
        return double.IsFinite(_value);
    }

    /// <summary>
    /// Takes a step, and returns the gain: 0 if the step promises less than <paramref name="leastGain"/>, or gains
    /// nothing. The function is at the angles either way.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Step(double leastGain)
    {
        UpdateGradient();
        ChooseDirection();
        var before = _value;
        if (-Dot(_gradient, _direction) <= leastGain)
        {
            return 0;
        }

        while (!Search(leastGain / 10))
        {
            // The memory may have misled: the plain scaled gradient gets one try.
            var hadMemory = _stored > 0;
            if (!Restart() || !hadMemory)
            {
                return 0;
            }

            ChooseDirection();
        }

        return before - _value;
    }

    private static double[][] Vectors(int count, int length) =>
        [.. Enumerable.Range(0, count).Select(_ => GC.AllocateUninitializedArray<double>(length))];

    private int Slot(int age) => (_next - 1 - age + Memory) % Memory;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateGradient()
    {
        function.Differentiate(_trial, _diagonal);
        if (_lastLength > 0)
        {
            // Only a step along which the function curves upwards keeps the matrix positive definite.
            var product = _lastLength * (Dot(_direction, _trial) - Dot(_direction, _gradient));
            if (product > 0)
            {
                TensorPrimitives.Multiply(_direction, _lastLength, _steps[_next]);
                TensorPrimitives.Subtract(_trial, _gradient, _changes[_next]);
                _inverseProducts[_next] = 1 / product;
                (_next, _stored) = ((_next + 1) % Memory, Math.Min(_stored + 1, Memory));
            }
        }

        _trial.CopyTo(_gradient, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ChooseDirection()
    {
        TensorPrimitives.Negate(_gradient, _direction);
        for (var age = 0; age < _stored; age++)
        {
            _weights[age] = _inverseProducts[Slot(age)] * Dot(_steps[Slot(age)], _direction);
            AddScaled(_direction, -_weights[age], _changes[Slot(age)]);
        }

        var scale = 1.0;
        if (_stored > 0)
        {
            TensorPrimitives.Multiply(_changes[Slot(0)], _diagonal, _trial);
            scale = 1 / (_inverseProducts[Slot(0)] * Dot(_trial, _changes[Slot(0)]));
        }

        TensorPrimitives.Multiply(_direction, _diagonal, _direction);
        TensorPrimitives.Multiply(_direction, scale, _direction);
        for (var age = _stored - 1; age >= 0; age--)
        {
            var weight = _weights[age] - (_inverseProducts[Slot(age)] * Dot(_changes[Slot(age)], _direction));
            AddScaled(_direction, weight, _steps[Slot(age)]);
        }
    }

    /// <summary>Backtracks along the direction, by quadratic interpolation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Search(double leastGain)
    {
        var slope = Dot(_gradient, _direction);
        var length = Math.Min(1, MaxTurn / LargestMagnitude<double>(_direction));
        while (-slope * length > leastGain)
        {
            angles.CopyTo(_trial, 0);
            AddScaled(_trial, length, _direction);
            var value = function.MoveTo(_trial);
            if (value < _value + (SufficientDecrease * length * slope))
            {
                _trial.CopyTo(angles, 0);
                (_value, _lastLength) = (value, length);
                return true;
            }

            var interpolated = -slope * length / (2 * (value - _value - (slope * length)));
            length *= double.IsFinite(value) ? Math.Clamp(interpolated, 0.1, 0.5) : 0.25;
        }

        return false;
    }
}
