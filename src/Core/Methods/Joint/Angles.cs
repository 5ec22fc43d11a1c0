using System.Runtime.CompilerServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// The surfaces' block of variables, for some controls: value = centre + arm cos(tilt) exp(i phase). The arm reaches
/// from the centre of the control's circle to where it started. Only ideal controls inside their disc have a tilt. The
/// variables are the phases, padded to whole vectors, and then the tilts.
/// </summary>
internal sealed class Angles : IVariableBlock
{
    // The coupling between controls adds curvature, for which a share of the mean stands. It matters more as a descent
    // goes on.
    private const double FloorRise = 0.01;
    private const double HighestFloor = 0.3;

    private readonly int[] _controls;
    private readonly Complex[] _values;
    private readonly Complex[] _byValue;
    private readonly Complex[] _centres;
    private readonly double[] _armReal;
    private readonly double[] _armImaginary;

    // The parts of arm exp(i phase) at the last Write.
    private readonly double[] _real;
    private readonly double[] _imaginary;

    // Positions in _controls.
    private readonly int[] _tilted;
    private double _floor;

    /// <param name="all">The problem's controls.</param>
    /// <param name="controls">Those that move.</param>
    /// <param name="values">Of all controls. The block starts from the nearest points of their circles.</param>
    /// <param name="byValue">Where the gradient in the values will be.</param>
    public Angles(Controls all, int[] controls, Complex[] values, Complex[] byValue)
    {
        var count = VectorMath.Padded(controls.Length);
        _controls = controls;
        _values = values;
        _byValue = byValue;
        _centres = new Complex[controls.Length];
        _armReal = new double[count];
        _armImaginary = new double[count];
        _real = new double[count];
        _imaginary = new double[count];
        for (var index = 0; index < controls.Length; index++)
        {
            var set = all.Set(controls[index]);
            var arm = set.Towards(values[controls[index]] - set.Centre) - set.Centre;
            _centres[index] = set.Centre;
            _armReal[index] = arm.Real;
            _armImaginary[index] = arm.Imaginary;
        }

        bool IsTilted(int index) => all.Set(controls[index]) == ValueSet.Disc && IsInside(values[controls[index]]);
        _tilted = all.HasDiscs ? VectorMath.Indices(controls.Length, IsTilted) : [];
        Initial = new double[VectorMath.Padded(count + _tilted.Length)];
        for (var tilt = 0; tilt < _tilted.Length; tilt++)
        {
            Initial[count + tilt] = Math.Acos(values[controls[_tilted[tilt]]].Magnitude);
        }
    }

    public double[] Initial { get; }

    public static bool IsInside(Complex value) => value.Power() < 1 - 1e-9;

    /// <summary>Turns each initial phase at random by up to so many radians.</summary>
    public void Turn(SeededRandom random, double radians)
    {
        for (var index = 0; index < _controls.Length; index++)
        {
            Initial[index] = radians * ((2 * random.NextDouble()) - 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(Span<double> variables)
    {
        var controls = _controls;
        var centres = _centres;
        var values = _values;
        var real = _real;
        var imaginary = _imaginary;
        for (var index = 0; index < real.Vectors().Length; index++)
        {
            var (sine, cosine) = Vector.SinCos(variables.Vectors()[index]);
            var arm = new ComplexLanes(_armReal.Vectors()[index], _armImaginary.Vectors()[index]);
            var turned = arm * new ComplexLanes(cosine, sine);
            real.Vectors()[index] = turned.Real;
            imaginary.Vectors()[index] = turned.Imaginary;
        }

        for (var index = 0; index < controls.Length; index++)
        {
            values[controls[index]] = centres[index] + new Complex(real[index], imaginary[index]);
        }

        for (var tilt = 0; tilt < _tilted.Length; tilt++)
        {
            values[controls[_tilted[tilt]]] *= Math.Cos(variables[real.Length + tilt]);
        }
    }

    /// <summary>The curvature is that of a linear function at its minimum on a circle: its gradient's size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(Span<double> variables, Span<double> gradient, Span<double> inverseCurvature)
    {
        var controls = _controls;
        var byValue = _byValue;
        var real = _real;
        var imaginary = _imaginary;
        gradient[controls.Length..].Clear();
        inverseCurvature[controls.Length..].Clear();
        for (var index = 0; index < controls.Length; index++)
        {
            var slope = byValue[controls[index]];
            var along = (slope.Imaginary * real[index]) - (slope.Real * imaginary[index]);
            var across = (slope.Real * real[index]) + (slope.Imaginary * imaginary[index]);
            gradient[index] = along;
            inverseCurvature[index] = (along * along) + (across * across);
        }

        InvertWithFloor(inverseCurvature);
        for (var tilt = 0; tilt < _tilted.Length; tilt++)
        {
            var index = _tilted[tilt];
            var (sine, cosine) = Math.SinCos(variables[real.Length + tilt]);
            var across = byValue[controls[index]].Dot(new Complex(real[index], imaginary[index]));
            gradient[index] *= cosine;
            gradient[real.Length + tilt] = -sine * across;
            inverseCurvature[real.Length + tilt] = inverseCurvature[index];
        }
    }

    /// <summary>From squared sizes s² to 1 / (s + floor × mean s).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InvertWithFloor(Span<double> sizes)
    {
        var sum = Vector<double>.Zero;
        foreach (ref var size in sizes.Vectors())
        {
            size = Vector.SquareRoot(size);
            sum += size;
        }

        _floor = Math.Min(_floor + FloorRise, HighestFloor);
        var floor = new Vector<double>((_floor * Vector.Sum(sum) / _controls.Length) + 1e-100);
        foreach (ref var size in sizes.Vectors())
        {
            size = Vector<double>.One / (size + floor);
        }
    }
}
