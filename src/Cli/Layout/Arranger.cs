using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>
/// Brings arrays from the user's layout into the contract's. The steps are: take the diagonal, merge axes, split
/// stacked surfaces, check that the shapes agree, and select.
/// </summary>
internal sealed class Arranger
{
    private readonly UserLayout layout;
    private readonly Merger merger;
    private readonly Selector selector;
    private readonly Dictionary<string, int> savedLengths;
    private readonly Dictionary<string, int> lengths;
    private readonly Surfaces savedSurfaces;
    private readonly Surfaces surfaces;

    /// <param name="layout">What the user says about the arrays.</param>
    /// <param name="notes">Is told what was selected.</param>
    /// <param name="network">The arrays that settle the length of each axis.</param>
    public Arranger(UserLayout layout, Notes notes, List<InputArray> network)
    {
        this.layout = layout;
        merger = new Merger(layout);
        selector = new Selector(layout, merger, notes);
        ShapeCheck.CheckRanks(network);
        var merged = WithOneSurfaceSizes(
            merger.Merge([.. network, .. network.Select(input => input.SurfaceSizes).OfType<InputArray>()]));
        savedSurfaces = Surfaces.Of(merged);
        notes.Add(Surfaces.Warning(merged));
        Inputs = merged.ConvertAll(savedSurfaces.Split);
        savedLengths = ShapeCheck.Agree(Inputs);
        CheckSelectable(Axis.Cell, "serving_cell and ris_cell refer to them");
        if (Inputs.Exists(input => input.Field == Field.SurfaceSizes))
        {
            CheckSelectable(Axis.Element, "surface_sizes counts them");
        }

        lengths = savedLengths.ToDictionary(axis => axis.Key, axis => selector.Kept(axis.Key, axis.Value).Length);
        surfaces = savedSurfaces.Select(Kept(Axis.Surface), Length(Axis.Element));
        Drops = Kept(Axis.Drop);
    }

    /// <summary>Every array so far, ready to be selected.</summary>
    public List<InputArray> Inputs { get; }

    /// <summary>The positions of the selected drops.</summary>
    public int[] Drops { get; private set; }

    public bool HasDropAxis =>
        !selector.IsSingle(Axis.Drop) && Inputs.Exists(input => input.Shape!.Any(axis => axis.Name == Axis.Drop));

    /// <summary>The length of an axis after selection, or 0 if no array has it.</summary>
    public int Length(string axis) => lengths.GetValueOrDefault(axis);

    public DropValues Select(InputArray input) => selector.Apply(input, savedLengths);

    /// <summary>The axes of a further array for which the user names none: also those of a vector, or of Θ.</summary>
    public string[] AxesOf(Field field, int[] shape)
    {
        Surfaces[] both = [savedSurfaces, surfaces];
        bool IsPlain(Surfaces some) => shape is [var rows, var columns] && rows == some.Sizes.Length
            && (columns == some.PaddedSize || (columns == 1 && field.SharedAxes.Contains(Axis.Element) && rows > 1));
        if (field.PlainAxes is not [_, Axis.Element] || both.Any(IsPlain))
        {
            return field.PlainAxes;
        }

        return Array.FindAll(shape, length => length != 1) switch
        {
            [_] => [Axis.Element],
            [] when shape is [_] => [Axis.Element],
            [var rows, var columns] when field.IsTheta && rows == columns && both.Any(some => some.Fit(rows)) =>
                [Axis.Element, Axis.Element],
            [var count, var rows, var columns] when field.IsTheta && rows == columns
                && both.Any(some => some.Sizes.Length == count && some.PaddedSize == rows) =>
                [Axis.Surface, Axis.Element, Axis.Element],
            _ => field.PlainAxes,
        };
    }

    /// <summary>Takes in a further array, which may fit the files or the part of them that is selected.</summary>
    public DropValues Add(InputArray further)
    {
        ShapeCheck.CheckRanks([further]);
        var input = Split(merger.Merge(further.Diagonal())[0]);
        if (input.SurfaceSizes is { } own)
        {
            int[] sizes = SizesIn(merger.Merge(own)[0]);
            if (!sizes.SequenceEqual(savedSurfaces.Sizes) && !sizes.SequenceEqual(surfaces.Sizes))
            {
                throw OtherSizes(own, sizes, "the network", surfaces.Sizes);
            }
        }

        // Settings, caps or weights along a drop axis make drops of a network that has none.
        int drops = input.View.Length(Axis.Drop);
        if (drops > 1 && !savedLengths.ContainsKey(Axis.Drop))
        {
            savedLengths[Axis.Drop] = drops;
            Drops = Kept(Axis.Drop);
            lengths[Axis.Drop] = Drops.Length;
        }

        var expected = new Dictionary<string, int>(lengths);
        foreach (var (axis, length) in input.Shape!.Intersect(savedLengths.Select(saved => (saved.Key, saved.Value))))
        {
            expected[axis] = length;
        }

        ShapeCheck.Agree([input], expected);
        Inputs.Add(input);
        return Select(input);
    }

    /// <summary>Refuses a layout flag that had no effect. Call it when all arrays are read.</summary>
    public void CheckLayoutWasUsed()
    {
        var described = layout.Axes.Keys;
        if (described.Except(Inputs.Select(input => input.Field)).FirstOrDefault() is { } unread)
        {
            throw new InputException(
                $"{unread.Name}: --axes names it, but it was not read. Name it with {unread.Flag}.");
        }

        merger.CheckUsed(layout.Merges.Values.SelectMany(parts => parts));
        selector.CheckUsed(Inputs);
    }

    private static int[] SizesIn(InputArray sizes) => Surfaces.SizesIn(sizes.View);

    private static InputException OtherSizes(InputArray input, int[] sizes, string owner, int[] expected) => new(
        $"surface_sizes: the surfaces of {input.Source.Origin} have {Shapes.Format(sizes)} elements, "
        + $"where {owner} has {Shapes.Format(expected)}.");

    /// <summary>Keeps the first of the sizes that were given or that cell arrays tell, if all agree.</summary>
    private static List<InputArray> WithOneSurfaceSizes(List<InputArray> inputs)
    {
        var claims = inputs.FindAll(input => input.Field == Field.SurfaceSizes);
        if (claims.Find(claim => !SizesIn(claim).SequenceEqual(SizesIn(claims[0]))) is { } odd)
        {
            throw OtherSizes(odd, SizesIn(odd), claims[0].Source.Origin, SizesIn(claims[0]));
        }

        return [.. inputs.DistinctBy(input => input.Field)];
    }

    private int[] Kept(string axis) => savedLengths.TryGetValue(axis, out int saved) ? selector.Kept(axis, saved) : [0];

    private InputArray Split(InputArray input)
    {
        int length = input.View.Length(Axis.Element);
        var fitting = Array.Find([savedSurfaces, surfaces], some => some.Fit(length));
        bool isOneRowForAll = input.Field.SharedAxes.Contains(Axis.Surface)
            && (fitting is null || length == savedSurfaces.PaddedSize || length == surfaces.PaddedSize);
        return isOneRowForAll ? input : (fitting ?? savedSurfaces).Split(input);
    }

    private void CheckSelectable(string axis, string reason)
    {
        bool isSelected = (layout.Selections.ContainsKey(axis) && !layout.IsPart(axis))
            || merger.PartsOf(axis).Any(part => layout.Selections.ContainsKey(part.Name));
        if (isSelected)
        {
            throw new InputException($"--select: {axis}s cannot be selected, since {reason}.");
        }
    }
}
