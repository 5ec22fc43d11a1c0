using System.Numerics;
using System.Runtime.InteropServices;
using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>A field's selected numbers, drop by drop, in the order of the contract.</summary>
internal sealed class DropValues(Field field, NamedArray array, bool conjugate)
{
    private readonly Func<int, Complex[]> read = array.Reader(ContractAxes(field, array));
    private int[]? shape;
    private ComplexTensor? ofAllDrops;

    public int Length(string axis) => array.Length(axis);

    public Complex[] Numbers(int drop)
    {
        var numbers = read(drop);
        for (int index = 0; conjugate && index < numbers.Length; index++)
        {
            numbers[index] = Complex.Conjugate(numbers[index]);
        }

        return numbers;
    }

    /// <summary>A surface's part of an array with the axes surface and element, without its padding.</summary>
    public Complex[] Row(int drop, int surface, int size)
    {
        int width = Length(Axis.Element);
        int start = Length(Axis.Surface) == 1 ? 0 : surface * width;
        return [.. Numbers(drop).Skip(start).Take(Math.Min(width, size))];
    }

    public double[] Reals(int drop) => Array.ConvertAll(Numbers(drop), value => value.Real);

    public int[] Integers(int drop) => Array.ConvertAll(Numbers(drop), value => (int)value.Real);

    /// <summary>In the precision of the file, with a user's antennas side by side along the user axis.</summary>
    public ComplexTensor Tensor(int drop)
    {
        if (Length(Axis.Drop) != 1)
        {
            return Build(drop);
        }

        ofAllDrops ??= Build(0);
        return ofAllDrops;
    }

    // The contract has the taps in the place of the samples.
    private static string[] ContractAxes(Field field, NamedArray array) =>
        [.. field.Axes[1..].Select(axis => axis == Axis.Sample && array.Length(Axis.Tap) > 1 ? Axis.Tap : axis)];

    private int[] ContractShape()
    {
        var optional = ContractAxes(field, array).TakeWhile(axis => axis != field.PlainAxes[0]).Select(Length);
        int[] lengths = [.. optional.SkipWhile(length => length == 1), .. field.PlainAxes.Select(Length)];
        lengths[^1] *= Length(Axis.UserAntenna);
        return lengths;
    }

    private ComplexTensor Build(int drop)
    {
        shape ??= ContractShape();
        var numbers = Numbers(drop);
        if (array.Kind != NumberKind.Complex64)
        {
            return new ComplexTensor(numbers, shape);
        }

        var parts = MemoryMarshal.Cast<Complex, double>(numbers.AsSpan());
        float[] singles = new float[parts.Length];
        for (int index = 0; index < parts.Length; index++)
        {
            singles[index] = (float)parts[index];
        }

        return ComplexTensor.FromInterleaved(singles, shape);
    }
}
