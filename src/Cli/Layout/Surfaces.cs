using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>How the elements divide into surfaces. Splits the arrays that have all surfaces on one axis.</summary>
/// <param name="Sizes">Each surface's number of elements.</param>
/// <param name="PaddedSize">The length of the element axis.</param>
internal sealed record Surfaces(int[] Sizes, int PaddedSize)
{
    public long Total => Sizes.Sum(size => (long)size);

    private bool Vary { get; init; }

    /// <summary>From surface_sizes, or else from a channel with a surface axis, or else from ris_cell.</summary>
    public static Surfaces Of(List<InputArray> inputs)
    {
        var links = inputs.FindAll(input => input.Field.Axes.Contains(Axis.Element)).ConvertAll(input => input.View);
        var apart = links.Find(link => link.Has(Axis.Surface));
        if (inputs.Find(input => input.Field == Field.SurfaceSizes)?.View is { } given)
        {
            int[] sizes = SizesIn(given);
            int? padded = (apart ?? (sizes.Length == 1 ? links.FirstOrDefault() : null))?.Length(Axis.Element);
            bool vary = given.Shape.Any(axis => axis.Name != Axis.Surface && axis.Length > 1);
            return new Surfaces(sizes, padded ?? sizes.Max()) { Vary = vary };
        }

        int count = (apart ?? inputs.Find(input => input.Field == Field.RisCell)?.View)?.Length(Axis.Surface) ?? 1;
        int size = apart?.Length(Axis.Element) ?? (links.FirstOrDefault()?.Length(Axis.Element) / count) ?? 0;
        return new Surfaces([.. Enumerable.Repeat(size, count)], size);
    }

    /// <summary>The line to print if one size may be meant for all surfaces. One surface may also be padded.</summary>
    public static string? Warning(List<InputArray> inputs)
    {
        var links = inputs.FindAll(input => input.Field.Axes.Contains(Axis.Element));
        bool isCountGiven = links.Exists(link => link.View.Has(Axis.Surface))
            || inputs.Exists(input => input.Field == Field.RisCell);
        if (isCountGiven || Of(inputs) is not { Sizes: [> 0 and var size], PaddedSize: var elements })
        {
            return null;
        }

        if (size >= elements || elements % size != 0)
        {
            return null;
        }

        return $"{Notes.Warning}surface_sizes: one number means one surface, so only the first {size} of {elements} "
            + $"elements count. For equal surfaces list it {elements / size} times. If one surface is meant, give "
            + "its ris_cell.";
    }

    /// <summary>The values of surface_sizes, in the first drop.</summary>
    public static int[] SizesIn(NamedArray sizes) => [.. sizes.Reader(Axis.Surface)(0).Select(size => (int)size.Real)];

    /// <summary>Whether all surfaces in turn, with or without their padding, have this many elements.</summary>
    public bool Fit(int stackedLength) => stackedLength == Total || stackedLength == (long)Sizes.Length * PaddedSize;

    public Surfaces Select(int[] surfaces, int elements) =>
        this with { Sizes = [.. surfaces.Select(index => Math.Min(Sizes[index], elements))], PaddedSize = elements };

    /// <summary>Gives a surface axis to an array that has only an element axis.</summary>
    public InputArray Split(InputArray input)
    {
        var view = input.View;
        if (Sizes.Length <= 1 || !input.Field.Axes.Contains(Axis.Element)
            || !view.Has(Axis.Element) || view.Has(Axis.Surface))
        {
            return input;
        }

        int length = view.Length(Axis.Element);
        if (SplitFault(length) is { } fault)
        {
            throw new InputException($"{input.Field.Name}: {fault}.\n{input}");
        }

        int[] pieces = length == Total ? Sizes : [.. Sizes.Select(_ => PaddedSize)];
        return input with { Reshaped = view.Split(Axis.Element, Axis.Surface, pieces, PaddedSize) };
    }

    /// <summary>Why an element axis of this length cannot be split, or null.</summary>
    private string? SplitFault(int length)
    {
        if (Vary)
        {
            return "stacked surfaces need surface_sizes that are one vector, the same in every drop";
        }

        if (Sizes.Any(size => size < 0 || size > PaddedSize))
        {
            return $"surface_sizes must be from 0 to {PaddedSize}";
        }

        if (!Fit(length))
        {
            return $"has {length} elements, where the {Sizes.Length} surfaces have {Total} in all. With no "
                + "surface axis, element runs through all surfaces in turn, whose sizes are in --surface-sizes";
        }

        return null;
    }
}
