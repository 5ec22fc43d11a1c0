using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>
/// Complex numbers with a shape, in row-major order. Any array of <see cref="Complex"/> converts to one. A tensor is a
/// view, not a copy: leave its memory unchanged while a call uses it.
/// </summary>
public sealed class ComplexTensor
{
    private readonly int[] shape;

    /// <summary>Views double-precision numbers under a shape.</summary>
    public ComplexTensor(ReadOnlyMemory<Complex> values, params ReadOnlySpan<int> shape)
        : this(ByteView.Of(values), singlePrecision: false, shape)
    {
    }

    private ComplexTensor(ReadOnlyMemory<byte> bytes, bool singlePrecision, ReadOnlySpan<int> shape)
    {
        this.shape = shape.ToArray();
        Bytes = bytes;
        IsSinglePrecision = singlePrecision;
        double count = this.shape.Aggregate(1.0, (product, length) => product * length);
        if (this.shape.Any(length => length < 0) || count * ElementBytes != bytes.Length)
        {
            throw new InvalidInputException(
                $"shape: [{string.Join(", ", this.shape)}] does not fit {(double)bytes.Length / ElementBytes} complex "
                + "numbers; the product of the lengths must be their count");
        }
    }

    /// <summary>The length of each axis, outermost first.</summary>
    public IReadOnlyList<int> Shape => shape.AsReadOnly();

    /// <summary>Whether the numbers are complex64, which halves the bytes that are sent.</summary>
    public bool IsSinglePrecision { get; }

    /// <summary>The numbers as they are stored: real part, then imaginary part, little-endian.</summary>
    public ReadOnlyMemory<byte> Bytes { get; }

    private int ElementBytes => IsSinglePrecision ? 8 : 16;

    /// <summary>The number at one index for each axis.</summary>
    public Complex this[params ReadOnlySpan<int> indices]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(indices.Length, shape.Length);
            int offset = 0;
            for (int axis = 0; axis < shape.Length; axis++)
            {
                ArgumentOutOfRangeException.ThrowIfNegative(indices[axis]);
                ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(indices[axis], shape[axis]);
                offset = offset * shape[axis] + indices[axis];
            }

            return At(offset);
        }
    }

    /// <summary>Views complex64 numbers, given as real and imaginary parts in turn, under a shape.</summary>
    public static ComplexTensor FromInterleaved(ReadOnlyMemory<float> parts, params ReadOnlySpan<int> shape) =>
        new(ByteView.Of(parts), singlePrecision: true, shape);

    /// <summary>Views memory laid out as <see cref="Bytes"/> under a shape.</summary>
    public static ComplexTensor FromBytes(
        ReadOnlyMemory<byte> bytes, bool singlePrecision, params ReadOnlySpan<int> shape) =>
        new(bytes, singlePrecision, shape);

    /// <summary>Views an array of one axis.</summary>
    [return: NotNullIfNotNull(nameof(values))]
    public static implicit operator ComplexTensor?(Complex[]? values) => View(values);

    /// <summary>Views an array of two axes.</summary>
    [return: NotNullIfNotNull(nameof(values))]
    public static implicit operator ComplexTensor?(Complex[,]? values) => View(values);

    /// <summary>Views an array of three axes.</summary>
    [return: NotNullIfNotNull(nameof(values))]
    public static implicit operator ComplexTensor?(Complex[,,]? values) => View(values);

    /// <summary>Views an array of four axes.</summary>
    [return: NotNullIfNotNull(nameof(values))]
    public static implicit operator ComplexTensor?(Complex[,,,]? values) => View(values);

    /// <summary>Views an array of five axes.</summary>
    [return: NotNullIfNotNull(nameof(values))]
    public static implicit operator ComplexTensor?(Complex[,,,,]? values) => View(values);

    /// <summary>Views an array of six axes.</summary>
    [return: NotNullIfNotNull(nameof(values))]
    public static implicit operator ComplexTensor?(Complex[,,,,,]? values) => View(values);

    /// <summary>A copy of the numbers, in row-major order.</summary>
    public Complex[] ToArray()
    {
        var values = new Complex[Bytes.Length / ElementBytes];
        for (int offset = 0; offset < values.Length; offset++)
        {
            values[offset] = At(offset);
        }

        return values;
    }

    /// <summary>The element type and shape, such as <c>complex128[7, 70]</c>.</summary>
    public override string ToString() => $"complex{8 * ElementBytes}[{string.Join(", ", shape)}]";

    /// <summary>A view of one index of the first axis.</summary>
    internal ComplexTensor Slice(int index)
    {
        int length = Bytes.Length / shape[0];
        return new ComplexTensor(Bytes.Slice(index * length, length), IsSinglePrecision, shape.AsSpan(1));
    }

    private static ComplexTensor? View(Array? values)
    {
        if (values is null)
        {
            return null;
        }

        int[] lengths = [.. Enumerable.Range(0, values.Rank).Select(values.GetLength)];
        return new ComplexTensor(ByteView.Of<Complex>(values), singlePrecision: false, lengths);
    }

    private Complex At(int offset)
    {
        if (!IsSinglePrecision)
        {
            return MemoryMarshal.Cast<byte, Complex>(Bytes.Span)[offset];
        }

        var parts = MemoryMarshal.Cast<byte, float>(Bytes.Span);
        return new Complex(parts[2 * offset], parts[2 * offset + 1]);
    }
}
