using System.Numerics;

namespace RisGrpc.Formats;

/// <summary>The narrowest kind of number that holds an array's values without loss.</summary>
public enum NumberKind
{
    Whole,
    Real,
    Complex64,
    Complex128,
}

/// <summary>An array of any rank. Slicing and transposing make views, which share the numbers.</summary>
public sealed class NdArray
{
    private readonly Complex[] values;
    private readonly int[] strides;
    private readonly int offset;

    private NdArray(Complex[] values, NumberKind kind, int[] shape, int[] strides, int offset)
    {
        this.values = values;
        Kind = kind;
        Shape = shape;
        this.strides = strides;
        this.offset = offset;
    }

    public int[] Shape { get; }

    public NumberKind Kind { get; }

    public bool IsComplex => Kind >= NumberKind.Complex64;

    public int Count => Boxes.Count(Shape);

    /// <summary>All numbers that this array and its views share, as they are stored.</summary>
    public ReadOnlySpan<Complex> Storage => values;

    /// <summary>The number at index i is Storage[Offset + Σ i[axis] · Strides[axis]].</summary>
    public IReadOnlyList<int> Strides => strides;

    public int Offset => offset;

    public static string Format(Complex value)
    {
        char sign = value.Imaginary < 0 ? '-' : '+';
        return value.Imaginary == 0 ? $"{value.Real:G8}" : $"{value.Real:G4}{sign}{Math.Abs(value.Imaginary):G4}i";
    }

    /// <summary>The kind that holds the numbers of all the arrays. Complex64 would round those of any other.</summary>
    public static NumberKind CommonKind(IEnumerable<NdArray> arrays)
    {
        var kinds = arrays.Select(array => array.Kind).Distinct().DefaultIfEmpty(NumberKind.Real).ToArray();
        return kinds.Length > 1 && kinds.Max() == NumberKind.Complex64 ? NumberKind.Complex128 : kinds.Max();
    }

    public static NdArray RowMajor(Complex[] values, NumberKind kind, params int[] shape)
    {
        var strides = new int[shape.Length];
        int stride = 1;
        for (int axis = shape.Length - 1; axis >= 0; axis--)
        {
            strides[axis] = stride;
            stride *= shape[axis];
        }

        return new NdArray(values, kind, shape, strides, 0);
    }

    public static NdArray ColumnMajor(Complex[] values, NumberKind kind, int[] shape) =>
        RowMajor(values, kind, [.. shape.Reverse()]).Reversed();

    public static NdArray Of(IEnumerable<double> values, params int[] shape) =>
        RowMajor([.. values.Select(value => (Complex)value)], NumberKind.Real, shape);

    public static NdArray Of(IEnumerable<int> values, params int[] shape) =>
        RowMajor([.. values.Select(value => (Complex)value)], NumberKind.Whole, shape);

    /// <summary>The given axes in the given order: -1 adds one of length 1, and those left out stay at 0.</summary>
    public NdArray Arrange(IEnumerable<int> axes)
    {
        var order = axes.ToArray();
        int[] Pick(int[] values) => [.. order.Select(axis => axis < 0 ? 1 : values[axis])];
        return new NdArray(values, Kind, Pick(Shape), Pick(strides), offset);
    }

    public NdArray Reversed() => Arrange(Enumerable.Range(0, Shape.Length).Reverse());

    public NdArray Slice(int axis, int start, int length)
    {
        int[] shape = [.. Shape];
        shape[axis] = length;
        return new NdArray(values, Kind, shape, strides, offset + (start * strides[axis]));
    }

    /// <summary>One position of an axis, without that axis.</summary>
    public NdArray At(int axis, int index) =>
        Slice(axis, index, 1).Arrange(Enumerable.Range(0, Shape.Length).Where(other => other != axis));

    /// <summary>A copy of the numbers in row-major order.</summary>
    public Complex[] ToArray()
    {
        var copy = GC.AllocateUninitializedArray<Complex>(Count);
        if (copy.Length > 0)
        {
            Copy(0, offset, copy);
        }

        return copy;
    }

    private void Copy(int axis, int from, Span<Complex> to)
    {
        if (to.Length == 1)
        {
            to[0] = values[from];
        }
        else if (to.Length == Shape[axis])
        {
            int stride = strides[axis];
            for (int index = 0; index < to.Length; index++)
            {
                to[index] = values[from + (index * stride)];
            }
        }
        else
        {
            var block = to.Length / Shape[axis];
            for (var index = 0; index < Shape[axis]; index++)
            {
                Copy(axis + 1, from + (index * strides[axis]), to.Slice(index * block, block));
            }
        }
    }
}
