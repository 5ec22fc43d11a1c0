using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Networks;

/// <summary>The networks that a command line names: one, or one for each position of a drop axis.</summary>
internal sealed class Drops
{
    /// <summary>The variable of a result that holds its <see cref="Positions"/>.</summary>
    public const string IndexName = "drop_index";

    private readonly InputReader reader;
    private readonly Arranger arranger;
    private readonly Dictionary<Field, DropValues> values;
    private readonly Dictionary<Field, int> firstCells = [];

    /// <param name="reader">Reads further arrays.</param>
    /// <param name="settings">The flags, and the variables that stand for them.</param>
    /// <param name="link">What the network has besides its arrays.</param>
    /// <param name="inputs">Its arrays.</param>
    /// <param name="indexBase">The number of the first cell, if the user gave it.</param>
    public Drops(InputReader reader, Settings settings, LinkSettings link, List<InputArray> inputs, int? indexBase)
    {
        this.reader = reader;
        Settings = settings;
        Link = link;
        arranger = new Arranger(reader.Layout, Notes, inputs);
        values = Inputs.ToDictionary(input => input.Field, arranger.Select);
        CheckNetwork();
        var cellNumbers = Inputs.Where(input => input.Field == Field.ServingCell || input.Field == Field.RisCell);
        foreach (var ofFile in cellNumbers.GroupBy(input => input.Source.File).Select(group => group.ToArray()))
        {
            var (first, reason) = IndexBase.Settle(ofFile, Length(Axis.Cell), indexBase);
            Array.ForEach(ofFile, input => firstCells[input.Field] = first);
            Notes.Add(reason);
        }
    }

    public Settings Settings { get; }

    public LinkSettings Link { get; }

    /// <summary>For each array of indices, the number from which it counts.</summary>
    public IEnumerable<string> IndexBases => firstCells.Select(first => $"{first.Key.Name} from {first.Value}");

    /// <summary>What was read, in the user's own axes and numbers.</summary>
    public List<InputArray> Inputs => arranger.Inputs;

    public IReadOnlyList<InputFile> Arguments => reader.Catalog.Searched;

    public Notes Notes => reader.Catalog.Notes;

    /// <summary>Earlier results that give a solve only its coefficients, which its result holds anew.</summary>
    public IEnumerable<string> ReplaceableFiles => reader.Catalog.Opened.Where(IsReplaceable).Select(file => file.Path);

    /// <summary>Whether there is a drop axis, even of length 1. A further array may bring it.</summary>
    public bool AreMany => arranger.HasDropAxis;

    public int Count => Positions.Count;

    /// <summary>For each selected drop, its position in the files.</summary>
    public IReadOnlyList<int> Positions => arranger.Drops;

    /// <summary>For each selected drop its file, where each file is a drop.</summary>
    public string[]? Files => reader.FileAxis == Axis.Drop
        ? [.. Positions.Select(drop => reader.Catalog.Searched.ElementAtOrDefault(drop)?.Path ?? "")]
        : null;

    public int Samples => Link.Subcarriers ?? Math.Max(Length(Axis.Sample), 1);

    public int Antennas => Math.Max(Length(Axis.Antenna), 1);

    /// <summary>The length of an axis after selection, or 0 if no array has it.</summary>
    public int Length(string axis) => arranger.Length(axis);

    public Network At(int drop)
    {
        ComplexTensor? Channel(Field field) => values.GetValueOrDefault(field)?.Tensor(drop);
        double[] Reals(Field field) => values.GetValueOrDefault(field)?.Reals(drop) ?? [];
        int[] Integers(Field field) =>
            Array.ConvertAll(Reals(field), value => (int)value - firstCells.GetValueOrDefault(field));
        return Link.AppliedTo(new Network
        {
            Direct = Channel(Field.Direct),
            BsToRis = Channel(Field.BsToRis),
            RisToUe = Channel(Field.RisToUe),
            Cascaded = Channel(Field.Cascaded),
            UserAntennas = Length(Axis.UserAntenna),
            ServingCell = Integers(Field.ServingCell),
            RisCell = Integers(Field.RisCell),
            SurfaceSizes = Integers(Field.SurfaceSizes),
            TxPower = Reals(Field.TxPower),
            NoisePower = Reals(Field.NoisePower),
            Demand = Reals(Field.Demand),
            Bandwidth = Reals(Field.Bandwidth).FirstOrDefault(1),
        });
    }

    /// <summary>The number of elements of a surface, without padding.</summary>
    public int SizeOf(int surface, int drop) =>
        values.GetValueOrDefault(Field.SurfaceSizes)?.Integers(drop)[surface] ?? Length(Axis.Element);

    public void SetIndexBase(Field field, int first) => firstCells[field] = first;

    /// <summary>Whether a variable has the field's own name.</summary>
    public bool HasVariable(Field field) => reader.Has(field);

    /// <summary>Reads a further array, which may fit the files or the part of them that is selected.</summary>
    public DropValues? Read(Field field, string? source)
    {
        if (source is null)
        {
            return null;
        }

        var input = reader.Read(field, source, shape => AxesOf(field, shape));
        var further = arranger.Add(input);
        WarnOfOtherDrops(input);
        Notes.Add(StateNumbers.Warning(input));
        return further;
    }

    /// <summary>Refuses a drop axis.</summary>
    /// <param name="subject">Starts the message, as in "compare takes".</param>
    public void CheckSingle(string subject)
    {
        if (AreMany)
        {
            throw new InputException($"{subject} one network, not a drop axis. Pick one with --select drop=0.");
        }
    }

    /// <summary>Warns of what was nearly read, and refuses a layout flag that had no effect.</summary>
    public void FinishReading()
    {
        var read = Inputs.SelectMany(input => input.Source.Variables);
        foreach (string warning in reader.Catalog.NearNames.Warnings(Arguments, read))
        {
            Notes.Add(Notes.Warning + warning);
        }

        foreach (var file in reader.Catalog.Opened.Where(file => file is { WasRead: true, Table.Warning: not null }))
        {
            Notes.Add($"{Notes.Warning}in {file.Path}, {file.Table!.Warning}");
        }

        arranger.CheckLayoutWasUsed();
    }

    public override string ToString()
    {
        string Counted(string axis) => $"{Length(axis)} {axis.Replace('_', ' ')}{(Length(axis) == 1 ? "" : "s")}";
        bool differ = values.GetValueOrDefault(Field.SurfaceSizes)?.Integers(0).Min() < Length(Axis.Element);
        string size = $"{(differ ? "up to " : "")}{Counted(Axis.Element)}";
        string[] further = [Axis.Antenna, Axis.UserAntenna, Axis.Sample, Axis.Drop];
        int taps = values.Values.Max(array => array.Length(Axis.Tap));
        return string.Join(", ", [
            Counted(Axis.Cell),
            Counted(Axis.User),
            Length(Axis.Surface) == 0 ? "no surfaces" : $"{Counted(Axis.Surface)} of {size}",
            .. further.Where(axis => Length(axis) > 1).Select(Counted),
            .. Link.Subcarriers is null ? Array.Empty<string>() : [$"up to {taps} taps on {Samples} subcarriers"],
        ]);
    }

    /// <summary>The axes of a further array for which the user names none.</summary>
    private string[] AxesOf(Field field, int[] shape)
    {
        if (field != Field.Precoders)
        {
            return arranger.AxesOf(field, shape);
        }

        // MATLAB drops the axis of a single user, so two axes may be the samples and the antennas.
        bool lacksUser = Samples > 1 && Length(Axis.User) == 1 && shape.SequenceEqual([Samples, Antennas]);
        bool hasSamples = lacksUser || (shape is [var first, _, _] && (first == 1 || Samples > 1));
        return hasSamples ? [Axis.Sample, .. field.PlainAxes] : field.PlainAxes;
    }

    private bool IsReplaceable(InputFile file)
    {
        bool IsKept(InputArray input) => (input.Field == Field.Initial || input.Field == Field.Fixed)
            && input.Shape!.All(axis => axis.Length <= Math.Max(Length(axis.Name), 1));

        bool holdsNothingElse = file.IsResult || file.Variables is [{ Name: "coefficients" }];
        var uses = Inputs.FindAll(input => input.Source.Variables.Any(found => found.File == file));
        return holdsNothingElse && uses is not [] && uses.TrueForAll(IsKept);
    }

    // A result of some drops fits as many others by its shape. That may be meant, as for outdated coefficients.
    private void WarnOfOtherDrops(InputArray input)
    {
        if (input.Source.File is not { IsResult: true } result || result.Find(IndexName) is not { } variable)
        {
            return;
        }

        int first = IndexBase.Saved(new Found(result, variable)) ?? 0;
        int[] theirs = [.. result.Numbers(variable).ToArray().Select(index => (int)index.Real - first)];
        var (other, own) = theirs.Zip(Positions).FirstOrDefault(pair => pair.First != pair.Second);
        if (theirs.Length == Count && other != own)
        {
            Notes.Add($"{Notes.Warning}{input.Field.Name}: {result.Path} is the result of other drops. "
                + $"Its drop {other} is used for drop {own}, counted from 0.");
        }
    }

    private void CheckNetwork()
    {
        if (Length(Axis.Cell) > 1 && !values.ContainsKey(Field.ServingCell) && !Link.StrongestCell)
        {
            throw new InputException($"serving_cell: not found, and {Length(Axis.Cell)} cells need it. Name its "
                + "variable with --serving-cell NAME, list it as in --serving-cell 0,0,1,1, or take "
                + $"--serving-cell strongest.\n{Inputs[0]}");
        }

        if (!values.ContainsKey(Field.Direct))
        {
            Notes.Add("There is no direct path.");
        }

        if (Length(Axis.Element) == 0)
        {
            Notes.Add("There is no bs_to_ris, ris_to_ue or cascaded, so the network has no surfaces.");
        }

        if (!values.ContainsKey(Field.Bandwidth))
        {
            Notes.Add("There is no bandwidth, so demand is in bit/s/Hz.");
        }
    }
}
