using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Model;

public enum Precision
{
    Complex128,
    Complex64,
}

/// <summary>A row-major array of complex numbers, as it arrived. Nothing is checked until it is used.</summary>
public sealed record ComplexTensor(int[] Shape, Precision Precision, ReadOnlyMemory<byte> Data)
{
    /// <summary>The bytes that the shape calls for.</summary>
    public double ExpectedBytes => Count * BytesPerNumber;

    /// <summary>A double, since an unchecked shape can overflow any integer.</summary>
    internal double Count => Product(Shape);

    internal int BytesPerNumber => Precision == Precision.Complex64 ? 8 : 16;

    public static ComplexTensor Of(ReadOnlySpan<Complex> values, params int[] shape) =>
        new(shape, Precision.Complex128, MemoryMarshal.AsBytes(values).ToArray());

    /// <summary>
    /// Refuses data that does not fit the shape or is not finite; returns the largest real or imaginary part.
    /// </summary>
    public double Check(string field)
    {
        if (Shape.AsSpan().ContainsAnyExceptInRange(0, int.MaxValue) || ExpectedBytes != Data.Length)
        {
            throw InvalidInputException.Invalid(
                field,
                $"has {Data.Length} bytes, which does not fit the shape {Faults.Show(Shape)} " +
                $"at {BytesPerNumber} bytes a number");
        }

        return Precision == Precision.Complex64 ? LargestPart<float>(field) : LargestPart<double>(field);
    }

    internal static double Product(ReadOnlySpan<int> lengths)
    {
        var product = 1.0;
        foreach (var length in lengths)
        {
            product *= length;
        }

        return product;
    }

    /// <summary>Checks the tensor as reflection coefficients, and copies it.</summary>
    internal Complex[] ToValues(string field)
    {
        Check(field);
        var values = new Complex[Data.Length / BytesPerNumber];
        if (Precision == Precision.Complex64)
        {
            TensorPrimitives.ConvertChecked(
                MemoryMarshal.Cast<byte, float>(Data.Span), MemoryMarshal.Cast<Complex, double>(values.AsSpan()));
        }
        else
        {
            Data.Span.CopyTo(MemoryMarshal.AsBytes(values.AsSpan()));
        }

        return values;
    }

    /// <summary>A copy with only some runs of the last axis. Run r has the entries from r × length on.</summary>
    internal ComplexTensor KeepRuns(int[] runs, int length, CancellationToken cancel)
    {
        var source = Data.Span;
        var runBytes = length * BytesPerNumber;
        var rowBytes = Shape[^1] * BytesPerNumber;
        var copy = GC.AllocateUninitializedArray<byte>(source.Length / rowBytes * runs.Length * runBytes);
        var next = 0;
        for (var row = 0; row < source.Length; row += rowBytes)
        {
            cancel.ThrowIfCancellationRequested();
            foreach (var run in runs)
            {
                source.Slice(row + (run * runBytes), runBytes).CopyTo(copy.AsSpan(next));
                next += runBytes;
            }
        }

        return new ComplexTensor([.. Shape[..^1], runs.Length * length], Precision, copy);
    }

    internal Complex[] ToCoefficients(string field)
    {
        var values = ToValues(field);
        var index = Array.FindIndex(values, value => value.Power() > Limits.MaxAmplitude * Limits.MaxAmplitude);
        if (index >= 0)
        {
            throw InvalidInputException.Invalid(
                field,
                $"has amplitude {values[index].Magnitude:G4} at {Position(index)}; expected complex reflection " +
                $"coefficients of amplitude at most {Limits.MaxAmplitude} (for a phase t in radians, give exp(i t))");
        }

        return values;
    }

    private double LargestPart<T>(string field)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var parts = MemoryMarshal.Cast<byte, T>(Data.Span);
        var largest = VectorMath.LargestMagnitude(parts);
        if (T.IsFinite(largest))
        {
            return double.CreateChecked(largest);
        }

        var index = 0;
        while (T.IsFinite(parts[index]))
        {
            index++;
        }

        throw InvalidInputException.Invalid(
            field, $"holds {parts[index]} at {Position(index / 2)}; expected finite numbers");
    }

    private string Position(int flatIndex)
    {
        var position = new int[Shape.Length];
        for (var axis = Shape.Length - 1; axis >= 0; axis--)
        {
            position[axis] = flatIndex % Shape[axis];
            flatIndex /= Shape[axis];
        }

        return $"index {Faults.Show(position)}";
    }
}
