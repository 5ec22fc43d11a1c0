using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>Finds the arrays that a command takes, and names their axes.</summary>
internal sealed class InputReader(Sources sources, Layout layout)
{
    public const string Ignored = "none";
    private const string Dbm = "dBm";

    public Layout Layout => layout;

    /// <summary>A field from the source that a flag names.</summary>
    public Input Read(Field field, string text)
    {
        // A variable may be called P_dBm and hold anything, so the unit counts only after a number or a space.
        bool inDbm = field.Kind == FieldKind.Power && text.EndsWith(Dbm, StringComparison.OrdinalIgnoreCase)
            && (text[..^Dbm.Length].EndsWith(' ') || Literal.Parse(text[..^Dbm.Length]) is not null);
        var input = Name(field, sources.Resolve(field, inDbm ? text[..^Dbm.Length].TrimEnd() : text));
        return inDbm ? input.Converted(Units.DbmToWatts) : input;
    }

    /// <param name="flagOf">The source that the user named for a field, if any.</param>
    /// <param name="noiseFigure">In dB, in place of a noise power.</param>
    public List<Input> ReadNetwork(Func<Field, string?> flagOf, double? noiseFigure)
    {
        bool IsNamed(Field field) => flagOf(field) is not (null or Ignored);

        // A flag chooses its form of the reflected channel, or of the noise, over the other one in the file.
        bool IsReplaced(Field field) => field == Field.Cascaded ? IsNamed(Field.BsToRis) || IsNamed(Field.RisToUe)
            : field == Field.BsToRis || field == Field.RisToUe ? IsNamed(Field.Cascaded)
            : field == Field.NoisePower && noiseFigure is not null;

        var inputs = Field.OfNetwork
            .Select(field => IsNamed(field) ? Read(field, flagOf(field)!)
                : flagOf(field) is null && !IsReplaced(field) && sources.Find(field) is { } found ? Name(field, found)
                : null)
            .OfType<Input>()
            .Where(input => input.Source.Array.Count > 0 || input.Field == Field.Direct)
            .ToList();
        if (noiseFigure is { } decibels)
        {
            inputs.Add(IsNamed(Field.NoisePower)
                ? throw new InputException("--noise-figure: give it or --noise-power, not both.")
                : ThermalNoise(inputs.Find(input => input.Field == Field.Bandwidth), decibels));
        }

        CheckComplete([.. inputs.Select(input => input.Field)]);
        return inputs;
    }

    private static Input ThermalNoise(Input? bandwidth, double decibels)
    {
        var noise = bandwidth?.Converted(hertz => Units.NoisePower(hertz, decibels))
            ?? throw new InputException("--noise-figure: needs the bandwidth. Give it with --bandwidth.");
        return noise with { Field = Field.NoisePower, Source = new Source("--noise-figure", noise.Source.Array) };
    }

    private void CheckComplete(HashSet<Field> found)
    {
        bool factored = found.Contains(Field.BsToRis) || found.Contains(Field.RisToUe);
        if (factored && found.Contains(Field.Cascaded))
        {
            throw new InputException("cascaded: takes the place of bs_to_ris and ris_to_ue, and both forms are there. "
                + "Choose with --cascaded cascaded or --cascaded none.");
        }

        Field[] reflected = factored ? [Field.BsToRis, Field.RisToUe] : [];
        Field[] needed = [Field.Direct, .. reflected, Field.TxPower, Field.NoisePower, Field.Demand];
        string[] faults =
        [
            .. needed.Except(found).Select(field => $"{field.Name}: not found. Name its variable with {field.Flag} NAME"
                + (field.Kind == FieldKind.Complex ? "." : $", or give a number with {field.Flag} NUMBER.")),
        ];
        if (faults is not [])
        {
            throw new InputException(string.Join('\n', [.. faults, sources.Contents()]));
        }
    }

    private Input Name(Field field, Source source)
    {
        string[] axes = layout.Axes.GetValueOrDefault(field) ?? source.SavedAxes ?? field.PlainAxes;
        var input = new Input(field, source, axes, layout.Conjugates.Contains(field));
        input.Check();
        return input;
    }
}
