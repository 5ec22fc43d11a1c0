using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>A field's numbers, with a name for each axis that they were saved with.</summary>
internal sealed record InputArray(Field Field, RawArray Source, string[] Axes, bool Conjugate)
{
    /// <summary>The numbers after a diagonal was taken, axes were merged, or stacked surfaces were split.</summary>
    public NamedArray? Reshaped { get; init; }

    /// <summary>The sizes of the surfaces, where a cell array tells them by the lengths of its cells.</summary>
    public InputArray? SurfaceSizes { get; init; }

    public NamedArray View => Reshaped ?? new NamedArray(Fitted()!, Axes);

    /// <summary>That of <see cref="View"/>, or null if there are too few or too many names.</summary>
    public (string Name, int Length)[]? Shape =>
        Reshaped?.Shape ?? (Fitted() is { } fitted ? [.. Axes.Zip(fitted.Shape)] : null);

    /// <summary>For each name its saved axis, or -1 for one that was not saved. Null if the names do not fit.</summary>
    public int[]? SavedAxisOfNames()
    {
        int[] shape = Source.Array.Shape;
        int[] longAxes = [.. Enumerable.Range(0, shape.Length).Where(axis => shape[axis] != 1)];
        bool mayLackAxes = shape is [] || Source.FromMatlab;

        // Under the default names, [4, 1, 8] is more likely 4 antennas of one cell than 4 cells.
        bool maySkipAxes = Axes.Length <= 1 || Axes != Field.PlainAxes || Source.CellShapes is not [];
        if (longAxes.Length == Axes.Length && maySkipAxes)
        {
            return longAxes;
        }

        if (shape.Length == Axes.Length || (shape.Length < Axes.Length && mayLackAxes))
        {
            return [.. Axes.Select((_, axis) => axis < shape.Length ? axis : -1)];
        }

        return longAxes is [] && Axes is [_] ? [-1] : null;
    }

    /// <summary>The numbers with one axis for each name, or null if they have too few or too many axes.</summary>
    public NdArray? Fitted() => SavedAxisOfNames() is { } axes ? Source.Array.Arrange(axes) : null;

    /// <summary>Refuses axis names, units and numbers that the field cannot have.</summary>
    public void Check()
    {
        foreach (var (name, count) in Axes.Where(name => name != Axis.Unnamed).CountBy(name => name))
        {
            if (count > (Field.IsTheta && name == Axis.Element ? 2 : 1))
            {
                throw new InputException($"{Field.Name}: the axis {name} is named twice.");
            }
        }

        foreach (var found in Source.Variables)
        {
            if (found.Variable.Quantity is { } quantity && !Field.Quantities.Contains(quantity))
            {
                throw new InputException($"{Field.Name}: the unit in the header of {found} is not one for "
                    + $"{Field.Name}. Convert the column, or name another with {Field.Flag} FILE:NAME.");
            }
        }

        foreach (var value in Field.Kind == FieldKind.Complex ? [] : Source.Array.ToArray())
        {
            bool whole = double.IsInteger(value.Real) && Math.Abs(value.Real) <= int.MaxValue;
            if (value.Imaginary != 0 || (Field.Kind == FieldKind.Whole && !whole))
            {
                throw new InputException($"{Field.Name}: expected {(Field.Kind == FieldKind.Whole ? "whole" : "real")} "
                    + $"numbers, but {Source.Origin} has {NdArray.Format(value)}.");
            }
        }
    }

    /// <summary>Of a matrix Θ, whose two axes are both named element, the diagonal.</summary>
    public InputArray Diagonal()
    {
        int[] sides = [.. Shape!.Where(axis => axis.Name == Axis.Element).Select(axis => axis.Length)];
        if (sides is not [var rows, var columns])
        {
            return this;
        }

        var diagonal = View.Diagonal(Axis.Element);
        if (rows != columns || diagonal.CountNonzero() != View.CountNonzero())
        {
            throw new InputException($"{Field.Name}: is not a diagonal matrix. Each element reflects on its own, "
                + $"so Θ must be square, with 0 off its diagonal.\n{this}");
        }

        return this with { Reshaped = diagonal };
    }

    public InputArray Converted(Func<double, double> convert) => this with
    {
        Source = Source with
        {
            Array = NdArray.Of(Source.Array.ToArray().Select(value => convert(value.Real)), Source.Array.Shape),
        },
    };

    public override string ToString() => $"{Field.Name} is {Source.Origin}, of shape "
        + $"{Shapes.Format(Source.Array.Shape)}, read as \"{string.Join(' ', Axes)}\"";
}
