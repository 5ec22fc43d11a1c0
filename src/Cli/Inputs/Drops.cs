using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>The networks that a command line names: one, or one for each position of a drop axis.</summary>
internal sealed class Drops
{
    private readonly InputReader reader;
    private readonly Dictionary<string, int> savedLengths;
    private readonly Dictionary<string, int> lengths;
    private readonly Dictionary<Field, Values> values;

    public Drops(InputReader reader, List<Input> inputs, int? indexBase)
    {
        (this.reader, Inputs) = (reader, inputs);
        savedLengths = Shapes.Agree(inputs);
        lengths = new(savedLengths);
        lengths.TryAdd(Field.Drop, 1);
        foreach (var (axis, kept) in Selections)
        {
            CheckSelectable(axis);
            lengths[axis] = kept.CountIn(savedLengths.GetValueOrDefault(axis, 1), "--select", axis);
            Notes.Add($"Selected {axis} {kept} out of {savedLengths.GetValueOrDefault(axis, 1)}, counted from 0.");
        }

        CheckNetwork();
        values = CountedFromZero(indexBase).ToDictionary(
            input => input.Field, input => input.Arrange(Selections, savedLengths));
        var drops = Selections.GetValueOrDefault(Field.Drop);
        (First, AreMany) = (drops.Start, !drops.IsSingle && inputs.Any(input => input.Axes.Contains(Field.Drop)));
    }

    /// <summary>What was read, in the user's own axes and numbers.</summary>
    public List<Input> Inputs { get; }

    /// <summary>What the user should know about the reading.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Whether there is a drop axis, even of length 1.</summary>
    public bool AreMany { get; }

    public int Count => Length(Field.Drop);

    /// <summary>The position of the first selected drop in the files.</summary>
    public int First { get; }

    private Dictionary<string, Positions> Selections => reader.Layout.Selections;

    /// <summary>The length of an axis after selection, or 0 if no array has it.</summary>
    public int Length(string axis) => lengths.GetValueOrDefault(axis);

    public Network At(int drop)
    {
        ComplexTensor? Channel(Field field) => values.GetValueOrDefault(field)?.Tensor(drop, field.PlainAxes.Length);
        int[] Integers(Field field) => values.GetValueOrDefault(field)?.Integers(drop) ?? [];
        return new Network
        {
            Direct = Channel(Field.Direct)!,
            BsToRis = Channel(Field.BsToRis),
            RisToUe = Channel(Field.RisToUe),
            Cascaded = Channel(Field.Cascaded),
            ServingCell = Integers(Field.ServingCell),
            RisCell = Integers(Field.RisCell),
            SurfaceSizes = Integers(Field.SurfaceSizes),
            TxPower = values[Field.TxPower].Reals(drop),
            NoisePower = values[Field.NoisePower].Reals(drop),
            Demand = values[Field.Demand].Reals(drop),
            Bandwidth = values.GetValueOrDefault(Field.Bandwidth)?.Reals(drop)[0] ?? 1,
        };
    }

    /// <summary>The number of elements of a surface, without padding.</summary>
    public int SizeOf(int surface, int drop) =>
        values.GetValueOrDefault(Field.SurfaceSizes)?.Integers(drop)[surface] ?? Length("element");

    /// <summary>Reads a further array, which may fit the files or the part of them that is selected.</summary>
    public Values? Read(Field field, string? source)
    {
        if (source is null)
        {
            return null;
        }

        var input = reader.Read(field, source);
        int[] shape = input.Source.Array.Shape;
        if (input.Axes == field.PlainAxes && input.Axes is [_, "element"]
            && (shape.Length == 1 || (Length("surface") == 1 && shape is [_, 1])))
        {
            input = input with { Axes = ["element"] };
        }

        var expected = new Dictionary<string, int>(lengths);
        foreach (var (axis, length) in input.Axes.Zip(input.Fitted()?.Shape ?? []))
        {
            if (savedLengths.TryGetValue(axis, out int saved) && saved == length)
            {
                expected[axis] = length;
            }
        }

        Shapes.Agree([input], expected);
        Inputs.Add(input);
        return input.Arrange(Selections, savedLengths);
    }

    /// <summary>Refuses --axes and --conjugate for an array that was not read, since they then had no effect.</summary>
    public void CheckLayoutWasUsed()
    {
        var described = reader.Layout.Axes.Keys.Union(reader.Layout.Conjugates);
        if (described.Except(Inputs.Select(input => input.Field)).FirstOrDefault() is { } unread)
        {
            throw new InputException(
                $"{unread.Name}: --axes or --conjugate names it, but it was not read. Name it with {unread.Flag}.");
        }
    }

    public override string ToString()
    {
        string Counted(string axis) => $"{Length(axis)} {axis}{(Length(axis) == 1 ? "" : "s")}";
        string size = $"{(Has(Field.SurfaceSizes) ? "up to " : "")}{Counted("element")}";
        string[] further = ["antenna", "sample", Field.Drop];
        return string.Join(", ", [
            Counted("cell"),
            Counted("user"),
            Length("surface") == 0 ? "no surfaces" : $"{Counted("surface")} of {size}",
            .. further.Where(axis => Length(axis) > 1).Select(Counted),
        ]);
    }

    private bool Has(Field field) => Inputs.Exists(input => input.Field == field);

    private void CheckSelectable(string axis)
    {
        string? fault = !Inputs.Any(input => input.Axes.Contains(axis))
            ? $"no array has an axis '{axis}'. Name the axes with --axes"
            : axis == "cell" ? "cells cannot be selected, since serving_cell and ris_cell refer to them"
            : axis == "element" && Has(Field.SurfaceSizes)
            ? "elements cannot be selected, since surface_sizes counts them"
            : null;
        if (fault is not null)
        {
            throw new InputException($"--select: {fault}.");
        }
    }

    private IEnumerable<Input> CountedFromZero(int? indexBase)
    {
        var cellNumbers = Inputs.Where(input => input.Field == Field.ServingCell || input.Field == Field.RisCell);
        return Inputs.Except(cellNumbers).Concat(cellNumbers.GroupBy(input => input.Source.File).SelectMany(ofFile =>
        {
            var (first, reason) = IndexBase.Settle([.. ofFile], Length("cell"), indexBase);
            Notes.AddRange(reason is null ? [] : [reason]);
            return ofFile.Select(input => input.Converted(cell => cell - first));
        }));
    }

    private void CheckNetwork()
    {
        if (Inputs[0].Source.Array.Count == 0)
        {
            throw new InputException($"direct: is empty. {Inputs[0]}.");
        }

        Field[] owners = Length("cell") == 1 ? [] : Length("surface") == 0
            ? [Field.ServingCell]
            : [Field.ServingCell, Field.RisCell];
        if (owners.Where(field => !Has(field)).ToArray() is [_, ..] missing)
        {
            throw new InputException(string.Join('\n', [
                .. missing.Select(field => $"{field.Name}: not found, and {Length("cell")} cells need it. "
                    + $"Name its variable with {field.Flag} NAME, or list it as in {field.Flag} 0,0,1,1."),
                $"{Inputs[0]}",
            ]));
        }

        if (Length("element") == 0)
        {
            Notes.Add("There is no bs_to_ris, ris_to_ue or cascaded, so the network has no surfaces.");
        }

        if (!Has(Field.Bandwidth))
        {
            Notes.Add("There is no bandwidth, so demand is in bit/s/Hz.");
        }
    }
}
