using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Numerics;

/// <summary>A complex number in each lane of a vector.</summary>
internal struct ComplexLanes(Vector<double> real, Vector<double> imaginary = default)
{
    public Vector<double> Real = real;
    public Vector<double> Imaginary = imaginary;

    public readonly ComplexLanes Conjugate => new(Real, -Imaginary);

    public readonly Vector<double> Power => Dot(this);

    public Complex this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Lane(ref Real, lane), Lane(ref Imaginary, lane));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            Lane(ref Real, lane) = value.Real;
            Lane(ref Imaginary, lane) = value.Imaginary;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator +(ComplexLanes left, ComplexLanes right) =>
        new(left.Real + right.Real, left.Imaginary + right.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator -(ComplexLanes left, ComplexLanes right) =>
        new(left.Real - right.Real, left.Imaginary - right.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(Vector<double> factor, ComplexLanes value) =>
        new(factor * value.Real, factor * value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes left, ComplexLanes right) => new(
        Vector.MultiplyAddEstimate(left.Real, right.Real, -left.Imaginary * right.Imaginary),
        Vector.MultiplyAddEstimate(left.Real, right.Imaginary, left.Imaginary * right.Real));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes Select(Vector<long> mask, ComplexLanes where, ComplexLanes otherwise) => new(
        Vector.ConditionalSelect(mask, where.Real, otherwise.Real),
        Vector.ConditionalSelect(mask, where.Imaginary, otherwise.Imaginary));

    /// <summary>this + factor other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly ComplexLanes AddScaled(double factor, ComplexLanes other) => new(
        Vector.MultiplyAddEstimate(new Vector<double>(factor), other.Real, Real),
        Vector.MultiplyAddEstimate(new Vector<double>(factor), other.Imaginary, Imaginary));

    /// <summary>Re(conj(this) other).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector<double> Dot(ComplexLanes other) =>
        Vector.MultiplyAddEstimate(Real, other.Real, Imaginary * other.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Lane(ref Vector<double> vector, int lane) =>
        ref new Span<Vector<double>>(ref vector).Doubles()[lane];
}
