using System.Runtime.CompilerServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// The stage from free variables to the values of some controls: value = centre + arm cos(tilt) exp(i phase). The arm
/// reaches from the centre of the control's circle to where it started. Only ideal controls inside their disc have a
/// tilt. The variables are the phases, padded to whole vectors, and then the tilts.
/// </summary>
internal sealed class Angles
{
    // The coupling between controls adds curvature, for which a share of the mean stands. It matters more as a descent
    // goes on.
    private const double FloorRise = 0.01, HighestFloor = 0.3;

    private readonly int[] _controls;
    private readonly Complex[] _centres;

    // The parts of arm, and of arm exp(i phase) at the last Write.
    private readonly double[] _armReal, _armImaginary, _real, _imaginary;

    // Positions in _controls.
    private readonly int[] _tilted;
    private double _floor;

    public Angles(Controls all, int[] controls, Complex[] values)
    {
        var count = VectorMath.Padded(controls.Length);
        (_controls, _centres) = (controls, new Complex[controls.Length]);
        (_armReal, _armImaginary) = (new double[count], new double[count]);
        (_real, _imaginary) = (new double[count], new double[count]);
        for (var index = 0; index < controls.Length; index++)
        {
            var set = all.Set(controls[index]);
            var arm = set.Towards(values[controls[index]] - set.Centre) - set.Centre;
            (_centres[index], _armReal[index], _armImaginary[index]) = (set.Centre, arm.Real, arm.Imaginary);
        }

        _tilted = !all.Sets.Contains(ValueSet.Disc) ? [] : VectorMath.Indices(
            controls.Length, index => all.Set(controls[index]) == ValueSet.Disc && IsInside(values[controls[index]]));
        Variables = new double[VectorMath.Padded(count + _tilted.Length)];
        for (var tilt = 0; tilt < _tilted.Length; tilt++)
        {
            Variables[count + tilt] = Math.Acos(values[controls[_tilted[tilt]]].Magnitude);
        }
    }

    /// <summary>At first those of the given values, or of the nearest points on their circles.</summary>
    public double[] Variables { get; }

    public static bool IsInside(Complex value) => value.Power() < 1 - 1e-9;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(double[] angles, Complex[] values)
    {
        var (controls, centres, real, imaginary) = (_controls, _centres, _real, _imaginary);
        for (var index = 0; index < real.Vectors().Length; index++)
        {
            var (sine, cosine) = Vector.SinCos(angles.Vectors()[index]);
            var arm = new ComplexLanes(_armReal.Vectors()[index], _armImaginary.Vectors()[index]);
            var turned = arm * new ComplexLanes(cosine, sine);
            (real.Vectors()[index], imaginary.Vectors()[index]) = (turned.Real, turned.Imaginary);
        }

        for (var index = 0; index < controls.Length; index++)
        {
            values[controls[index]] = centres[index] + new Complex(real[index], imaginary[index]);
        }

        for (var tilt = 0; tilt < _tilted.Length; tilt++)
        {
            values[controls[_tilted[tilt]]] *= Math.Cos(angles[real.Length + tilt]);
        }
    }

    /// <summary>
    /// The adjoint at the last <see cref="Write"/>. The curvature is that of a linear function at its minimum on a
    /// circle: the size of its gradient.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(double[] angles, Complex[] byValue, double[] gradient, double[] inverseCurvature)
    {
        var (controls, real, imaginary) = (_controls, _real, _imaginary);
        gradient.AsSpan(controls.Length).Clear();
        inverseCurvature.AsSpan(controls.Length).Clear();
        for (var index = 0; index < controls.Length; index++)
        {
            var slope = byValue[controls[index]];
            var along = (slope.Imaginary * real[index]) - (slope.Real * imaginary[index]);
            var across = (slope.Real * real[index]) + (slope.Imaginary * imaginary[index]);
            (gradient[index], inverseCurvature[index]) = (along, (along * along) + (across * across));
        }

        InvertWithFloor(inverseCurvature);
        for (var tilt = 0; tilt < _tilted.Length; tilt++)
        {
            var (index, (sine, cosine)) = (_tilted[tilt], Math.SinCos(angles[real.Length + tilt]));
            gradient[index] *= cosine;
            gradient[real.Length + tilt] = -sine * byValue[controls[index]].Dot(new(real[index], imaginary[index]));
            inverseCurvature[real.Length + tilt] = inverseCurvature[index];
        }
    }

    /// <summary>From squared sizes s² to 1 / (s + floor × mean s).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InvertWithFloor(double[] sizes)
    {
        var sum = Vector<double>.Zero;
        foreach (ref var size in sizes.Vectors())
        {
            sum += size = Vector.SquareRoot(size);
        }

        _floor = Math.Min(_floor + FloorRise, HighestFloor);
        var floor = new Vector<double>((_floor * Vector.Sum(sum) / _controls.Length) + 1e-100);
        foreach (ref var size in sizes.Vectors())
        {
            size = Vector<double>.One / (size + floor);
        }
    }
}
