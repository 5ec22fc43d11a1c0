using System.Numerics;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Arrays;

/// <summary>A variable of a file.</summary>
internal sealed record Found(InputFile File, Variable Variable)
{
    public override string ToString() => $"{File.Path}:{Variable.Name}";
}

/// <summary>Numbers as they were typed or saved.</summary>
/// <param name="Origin">Where they are from, for people to read.</param>
/// <param name="Array">In the axes that they were saved with.</param>
internal sealed record RawArray(string Origin, NdArray Array)
{
    public const string AxesSuffix = "_axes";

    /// <summary>None for numbers that were typed, and several for a stack.</summary>
    public Found[] Variables { get; init; } = [];

    /// <summary>The names of the axes, where the file holds them in a variable NAME_axes.</summary>
    public string[]? SavedAxes { get; init; }

    /// <summary>In a cell array or a stack, the shape of each part before it was padded, in row-major order.</summary>
    public int[][] CellShapes { get; init; } = [];

    public InputFile? File => Variables.FirstOrDefault()?.File;

    /// <summary>MATLAB and Octave drop trailing axes of length 1.</summary>
    public bool FromMatlab => Variables.Any(found => found.Variable.FromMatlab);

    public static RawArray Of(Found found)
    {
        var (array, shapes) = found.File.Padded(found.Variable);
        return new RawArray($"{found}", array)
        {
            Variables = [found],
            CellShapes = shapes,
            SavedAxes = found.File.Setting($"{found.Variable.Name}{AxesSuffix}") is { } names
                ? Field.Words(string.Join(' ', names))
                : null,
        };
    }

    /// <summary>The parts along a new first axis, each padded with zeros to the greatest lengths.</summary>
    public static RawArray Stack(string origin, IReadOnlyList<RawArray> parts)
    {
        int rank = parts.Max(part => part.Array.Shape.Length);
        var arrays = parts.Select(part => part.Array.Arrange(
            Enumerable.Range(0, rank).Select(axis => axis < part.Array.Shape.Length ? axis : -1))).ToArray();
        var (shape, count) = Shapes.Bounded(
            [parts.Count, .. Enumerable.Range(0, rank).Select(axis => arrays.Max(array => array.Shape[axis]))]);
        var numbers = new Complex[count];
        var block = count / parts.Count;
        var inner = shape[1..];
        foreach (var (index, array) in arrays.Index().Where(part => part.Item.Count > 0))
        {
            Boxes.Copy<Complex>(array.ToArray(), array.Shape, numbers.AsSpan(index * block), inner, array.Shape);
        }

        return new RawArray(origin, NdArray.RowMajor(numbers, NdArray.CommonKind(arrays), shape))
        {
            Variables = [.. parts.SelectMany(part => part.Variables)],
            CellShapes = [.. arrays.Select(array => array.Shape)],
        };
    }
}
