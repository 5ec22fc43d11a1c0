using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>Cell arrays whose cells differ in shape: surfaces of different sizes, and links that are missing.</summary>
internal static class UnequalCells
{
    /// <summary>The sizes of the surfaces, or null if all cells that are not empty have one shape.</summary>
    /// <param name="input">An array, padded with zeros.</param>
    /// <param name="layout">Its merges may make the surfaces of several axes.</param>
    public static InputArray? SurfaceSizes(InputArray input, UserLayout layout)
    {
        var field = input.Field;
        var shape = input.Source.Array.Shape;
        var cells = input.Source.CellShapes;
        if (cells is [] || input.Source.Array.Count == 0 || input.SavedAxisOfNames() is not { } saved)
        {
            return null;
        }

        string NameOf(int axis) => Array.IndexOf(saved, axis) is >= 0 and var name ? input.Axes[name] : Axis.Unnamed;
        var filled = cells.Index().Where(cell => !cell.Item.Contains(0)).ToArray();
        if (filled.Length < cells.Length && !field.IsChannel)
        {
            throw new InputException($"{field.Name}: {input.Source.Origin} has an empty cell. Fill it.");
        }

        int outer = shape.Length - cells[0].Length;

        // A shorter impulse response is padded with zeros, which changes no subcarrier.
        int[] unequal = [.. Enumerable.Range(outer, cells[0].Length).Where(axis => NameOf(axis) != Axis.Tap)
            .Where(axis => filled.Any(cell => cell.Item[axis - outer] != shape[axis]))];
        if (unequal is [])
        {
            return null;
        }

        string[] surfaceAxes = [Axis.Surface, .. layout.Merges.GetValueOrDefault(Axis.Surface, [])];
        int[] allAxes = [.. Enumerable.Range(0, shape.Length).Where(axis => surfaceAxes.Contains(NameOf(axis)))];
        int[] axes = Array.FindAll(allAxes, axis => axis < outer);
        int PositionOf(int cell, int axis) => cell / Boxes.Count(shape.AsSpan((axis + 1)..outer)) % shape[axis];
        var lengths = filled.ToLookup(
            cell => axes.Aggregate(0, (surface, axis) => (surface * shape[axis]) + PositionOf(cell.Index, axis)),
            cell => cell.Item[unequal[0] - outer]);
        if (unequal.Any(axis => NameOf(axis) != Axis.Element) || lengths.Any(surface => surface.Min() != surface.Max()))
        {
            var shapes = filled.Select(cell => Shapes.Format(cell.Item)).Distinct().Take(3);
            throw new InputException($"{field.Name}: its parts have the shapes {string.Join(", ", shapes)}. "
                + $"Except along tap, they may differ only from surface to surface, and only along element. "
                + $"To take one cell, name it as in links{{1}}.h.\n{input}");
        }

        // The sizes count along the axis before the merge, and the padding would end up among the elements.
        if (layout.Merges.Values.FirstOrDefault(parts => parts.Contains(Axis.Element)) is { } merged
            && merged.Any(part => part != Axis.Element && input.Axes.Contains(part)))
        {
            throw new InputException($"{field.Name}: its surfaces differ in size, so \"{string.Join(' ', merged)}\" "
                + $"cannot be merged. Reshape the array of each surface.\n{input}");
        }

        // One cell may hold several surfaces, which then have one size.
        int[] surfaces = [.. allAxes.Select(axis => shape[axis])];
        int inEachCell = Boxes.Count(surfaces.AsSpan(axes.Length));
        var sizes = Enumerable.Range(0, Boxes.Count(surfaces))
            .Select(surface => lengths[surface / inEachCell].FirstOrDefault(shape[unequal[0]]));
        var source = new RawArray(input.Source.Origin, NdArray.Of(sizes, surfaces));
        return new InputArray(Field.SurfaceSizes, source, [.. allAxes.Select(NameOf)], Conjugate: false);
    }
}
