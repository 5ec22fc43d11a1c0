using System.Numerics;
using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>A field's numbers in the order of its own axes, the first of which is the drop.</summary>
internal sealed class Values(NdArray array, bool conjugate)
{
    public int[] Shape => array.Shape;

    public Complex[] Numbers(int drop)
    {
        var numbers = array.At(0, Shape[0] == 1 ? 0 : drop).ToArray();
        for (int index = 0; conjugate && index < numbers.Length; index++)
        {
            numbers[index] = Complex.Conjugate(numbers[index]);
        }

        return numbers;
    }

    public double[] Reals(int drop) => Array.ConvertAll(Numbers(drop), value => value.Real);

    public int[] Integers(int drop) => Array.ConvertAll(Numbers(drop), value => (int)value.Real);

    /// <summary>In the precision of the file, with further axes than <paramref name="rank"/> if needed.</summary>
    public ComplexTensor Tensor(int drop, int rank)
    {
        int[] shape = [.. Shape[1..^rank].SkipWhile(length => length == 1), .. Shape[^rank..]];
        var numbers = Numbers(drop);
        if (array.Kind != NumberKind.Complex64)
        {
            return new ComplexTensor(numbers, shape);
        }

        var parts = NumberFormat.Parts(numbers);
        float[] singles = new float[parts.Length];
        for (int index = 0; index < parts.Length; index++)
        {
            singles[index] = (float)parts[index];
        }

        return ComplexTensor.FromInterleaved(singles, shape);
    }
}
