using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Networks;

/// <summary>Collects the arrays of a network from flags and variables, and says which are missing.</summary>
/// <param name="reader">Reads one array.</param>
/// <param name="named">The source that the user named for each field, if any.</param>
internal sealed class NetworkArrays(InputReader reader, Dictionary<Field, string?> named)
{
    private const string Strongest = "strongest";

    public bool TakesStrongestCell => named[Field.ServingCell] == Strongest;

    /// <param name="noiseFigure">In dB, in place of a noise power.</param>
    /// <param name="needsDemand">False for an objective that chooses the rates.</param>
    public List<InputArray> Read(double? noiseFigure, bool needsDemand)
    {
        // A flag chooses its form of the reflected channel, or of the noise, over the other one in the file.
        bool IsReplaced(Field field) =>
            (field == Field.Cascaded && (IsNamed(Field.BsToRis) || IsNamed(Field.RisToUe)))
            || (IsFactor(field) && IsNamed(Field.Cascaded))
            || (field == Field.NoisePower && noiseFigure is not null);

        var found = Field.OfNetwork
            .Where(field => IsNamed(field) || (named[field] is null && !IsReplaced(field) && reader.Has(field)))
            .Select(field => reader.Read(field, named[field] ?? field.Name))
            .ToList();
        var inputs = found.FindAll(input => input.Source.Array.Count > 0);
        if (noiseFigure is { } decibels)
        {
            if (IsNamed(Field.NoisePower))
            {
                throw new InputException("--noise-figure: give it or --noise-power, not both.");
            }

            inputs.Add(ThermalNoise(inputs.Find(input => input.Field == Field.Bandwidth), decibels));
        }

        var direct = found.Find(input => input.Field == Field.Direct);
        if (direct is { Source.Array.Count: 0 } && direct.Source.Array.Shape.Any(length => length > 0))
        {
            throw new InputException($"direct: is empty. {direct}.");
        }

        // A direct channel under another name must not pass for a blocked one, so that takes none, or [].
        bool mayLackDirect = direct is not null || named[Field.Direct] == Catalog.None;
        CheckComplete([.. inputs.Select(input => input.Field)], mayLackDirect, needsDemand);
        CheckDemandsUnit(inputs);
        return inputs;
    }

    private static void CheckDemandsUnit(List<InputArray> inputs)
    {
        bool hasBandwidth = inputs.Exists(input => input.Field == Field.Bandwidth);
        foreach (var found in inputs.Find(input => input.Field == Field.Demand)?.Source.Variables ?? [])
        {
            if (found.Variable.Quantity == (hasBandwidth ? Quantity.Efficiency : Quantity.BitRate))
            {
                throw new InputException(hasBandwidth
                    ? $"demand: {found} is in bit/s/Hz. Multiply it by the bandwidth, or add --bandwidth none."
                    : $"demand: {found} is in bit/s, so it needs the bandwidth. Give it with --bandwidth.");
            }
        }
    }

    private static InputArray ThermalNoise(InputArray? bandwidth, double decibels)
    {
        var noise = bandwidth?.Converted(hertz => Units.NoisePower(hertz, decibels))
            ?? throw new InputException("--noise-figure: needs the bandwidth. Give it with --bandwidth.");
        return noise with { Field = Field.NoisePower, Source = new RawArray("--noise-figure", noise.Source.Array) };
    }

    private static bool IsFactor(Field field) => field == Field.BsToRis || field == Field.RisToUe;

    private static string Missing(Field field)
    {
        string lead = $"{field.Name}: not found. Name its variable with {field.Flag} NAME";
        if (field == Field.Direct)
        {
            return $"{lead}, or say --direct none if only the surfaces reach the users.";
        }

        return field.IsChannel ? $"{lead}." : $"{lead}, or give a number with {field.Flag} NUMBER.";
    }

    private bool IsNamed(Field field) =>
        named[field] is not (null or Catalog.None) && !(field == Field.ServingCell && TakesStrongestCell);

    private void CheckComplete(HashSet<Field> found, bool mayLackDirect, bool needsDemand)
    {
        bool factored = found.Contains(Field.BsToRis) || found.Contains(Field.RisToUe);
        if (factored && found.Contains(Field.Cascaded))
        {
            throw new InputException("cascaded: takes the place of bs_to_ris and ris_to_ue, and both forms are there. "
                + "Choose with --cascaded cascaded or --cascaded none.");
        }

        bool hasNoPath = mayLackDirect && !found.Overlaps(Field.Channels);
        bool IsNeeded(Field field) => field == Field.TxPower || field == Field.NoisePower
            || (field == Field.Direct && !mayLackDirect)
            || (IsFactor(field) && (factored || hasNoPath))
            || (field == Field.Demand && needsDemand);

        if (Field.OfNetwork.Where(IsNeeded).Except(found).ToArray() is [_, ..] missing)
        {
            throw new InputException(string.Join('\n', [.. missing.Select(Missing), reader.Catalog.Contents()]));
        }
    }
}
