using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>Keeps the positions that --select names, of an axis or of the parts that it is merged from.</summary>
internal sealed class Selector(UserLayout layout, Merger merger, Notes notes)
{
    /// <summary>The positions that are kept of an axis: all, if nothing is selected of it.</summary>
    public int[] Kept(string axis, int length)
    {
        var kept = layout.IsPart(axis) ? Enumerable.Range(0, length) : Named(axis, length);
        int stride = length;
        foreach (var part in merger.PartsOf(axis))
        {
            int step = stride / Math.Max(part.Length, 1);
            stride = step;
            if (part.Name != axis && layout.Selections.ContainsKey(part.Name))
            {
                var digits = Named(part.Name, part.Length).ToHashSet();
                kept = kept.Where(position => step > 0 && digits.Contains(position / step % part.Length));
            }
        }

        int[] positions = [.. kept];
        if (positions is [] && length > 0)
        {
            throw new InputException($"--select: nothing is left of the axis {axis}.");
        }

        return positions;
    }

    /// <summary>Whether one position of the axis was asked for, so that the axis is gone.</summary>
    public bool IsSingle(string axis) => layout.Selections.GetValueOrDefault(axis) is { IsSingle: true }
        || (merger.PartsOf(axis) is [_, ..] parts && parts.All(part => part.Name != axis && IsSingle(part.Name)));

    /// <param name="input">An array, whose axes are merged.</param>
    /// <param name="lengths">The axes as they were saved. An array of another length is taken as it is.</param>
    public DropValues Apply(InputArray input, IReadOnlyDictionary<string, int> lengths)
    {
        var field = input.Field;
        var view = input.View;
        foreach (var (name, length) in view.Shape.Where(axis => axis.Length != 1))
        {
            if (name != Axis.Unnamed && length == lengths.GetValueOrDefault(name, length))
            {
                view = view.Take(name, Kept(name, length));
            }

            bool isKnown = field.Axes.Contains(name) || (name == Axis.Tap && field.IsChannel);
            if (name == Axis.Unnamed || (view.Length(name) != 1 && !isKnown))
            {
                throw new InputException($"{field.Name}: '{name}' has length {length}, but is not one of its axes "
                    + $"({string.Join(' ', field.Axes)}). Rename it" + (name == Axis.Unnamed
                        ? "."
                        : $", join it to one with --merge, or pick one position with --select {name}=0."));
            }
        }

        return new DropValues(field, view, input.Conjugate);
    }

    /// <summary>Refuses a selection of an axis that no array has, or of positions that none has.</summary>
    public void CheckUsed(List<InputArray> inputs)
    {
        var axes = inputs.SelectMany(input => input.Shape!.Concat(input.Axes.Zip(input.Fitted()!.Shape)))
            .ToLookup(axis => axis.Item1, axis => axis.Item2);
        foreach (var (axis, positions) in layout.Selections)
        {
            if (!axes.Contains(axis))
            {
                throw new InputException($"--select: no array has an axis '{axis}'. Name the axes with --axes.");
            }

            // This refuses positions beyond the longest such axis.
            positions.In(axes[axis].Max(), "--select", axis);
        }
    }

    private IEnumerable<int> Named(string axis, int length)
    {
        if (!layout.Selections.TryGetValue(axis, out var positions))
        {
            return Enumerable.Range(0, length);
        }

        int[] named = positions.In(length, "--select", axis);
        notes.Add($"Selected {axis} {positions} out of {length}, counted from 0.");
        return named;
    }
}
