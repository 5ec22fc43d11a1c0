using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>A field's numbers, with a name for each axis that they were saved with.</summary>
internal sealed record Input(Field Field, Source Source, string[] Axes, bool Conjugate)
{
    /// <summary>Stands for any number of axes that have length 1.</summary>
    public const string Unnamed = "_";

    /// <summary>The numbers with one axis for each name, or null if they have too few or too many axes.</summary>
    public NdArray? Fitted()
    {
        var (array, rank) = (Source.Array, Source.Array.Shape.Length);
        int[] longAxes = [.. Enumerable.Range(0, rank).Where(axis => array.Shape[axis] != 1)];
        if (Axes.Length <= 1 && longAxes.Length <= Axes.Length)
        {
            return array.Arrange(Axes.Select(_ => longAxes.FirstOrDefault(-1)));
        }

        bool mayLackAxes = rank == 0 || Source.Variable is { FromMatlab: true };
        return rank == Axes.Length || (rank < Axes.Length && mayLackAxes)
            ? array.Arrange(Axes.Select((_, axis) => axis < rank ? axis : -1))
            : null;
    }

    /// <summary>The selected numbers, in the order of the field's own axes.</summary>
    /// <param name="selections">What to keep of an axis.</param>
    /// <param name="lengths">Each axis before that. An array of another length along it is taken as it is.</param>
    public Values Arrange(IReadOnlyDictionary<string, Positions> selections, IReadOnlyDictionary<string, int> lengths)
    {
        var array = Fitted()!;
        foreach (var (axis, name) in Axes.Index())
        {
            if (selections.TryGetValue(name, out var kept) && array.Shape[axis] == lengths.GetValueOrDefault(name, 1))
            {
                array = array.Slice(axis, kept.Start, kept.CountIn(array.Shape[axis], "--select", name));
            }

            if (array.Shape[axis] != 1 && !Field.Axes.Contains(name))
            {
                throw new InputException($"{Field.Name}: '{name}' has length {array.Shape[axis]}, but is not one of "
                    + $"its axes ({string.Join(' ', Field.Axes)}). Rename it"
                    + (name == Unnamed ? "." : $", or pick one position with --select {name}=0."));
            }
        }

        return new Values(array.Arrange(Field.Axes.Select(name => Array.IndexOf(Axes, name))), Conjugate);
    }

    /// <summary>Refuses axis names and numbers that the field cannot have.</summary>
    public void Check()
    {
        if (Axes.Where(name => name != Unnamed).CountBy(name => name).FirstOrDefault(name => name.Value > 1) is
            { Key: { } repeated })
        {
            throw new InputException($"{Field.Name}: the axis {repeated} is named twice.");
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

    public Input Converted(Func<double, double> convert) => this with
    {
        Source = Source with
        {
            Array = NdArray.Of(Source.Array.ToArray().Select(value => convert(value.Real)), Source.Array.Shape),
        },
    };

    public override string ToString() => $"{Field.Name} is {Source.Origin}, of shape "
        + $"{Variable.Format(Source.Array.Shape)}, read as \"{string.Join(' ', Axes)}\"";
}
