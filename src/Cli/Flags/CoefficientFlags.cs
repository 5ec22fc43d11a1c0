using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Flags;

/// <summary>The flags that name the coefficients to evaluate: as numbers, or as the states of a domain.</summary>
internal sealed class CoefficientFlags
{
    private readonly SourceFlag coefficients = new(Field.Coefficients);
    private readonly SourceFlag stateIndices = new(Field.StateIndices);
    private readonly SurfaceFlags surfaces = new();

    public Option[] Options => [coefficients, stateIndices, .. surfaces.Options];

    /// <summary>For a drop, its coefficients. Null stands for zeros.</summary>
    public Func<int, ComplexTensor?> Read(ParseResult parsed, Drops drops, int? indexBase)
    {
        var (field, source) = Choose(parsed, drops);
        if (source is null)
        {
            drops.Notes.Add("There are no coefficients, so all are 0. Name some with --coefficients.");
        }

        if (source is null or Catalog.None)
        {
            return _ => null;
        }

        if (drops.Length(Axis.Element) == 0)
        {
            drops.Notes.Add($"{Notes.Warning}the coefficients are not used, since the network has no surfaces.");
            return _ => null;
        }

        Func<int, ComplexTensor> read = field == Field.StateIndices
            ? new StateNumbers(drops, source, surfaces.Read(drops), indexBase).Coefficients
            : drops.Read(field, source)!.Tensor;
        if (drops.Inputs[^1].Source.File is { IsResult: true } result)
        {
            WarnOfChoice(drops, result, Field.ServingCell, result.Find(ResultVariables.Reassociated) is not null);
            bool isEnergy = result.Setting(ResultVariables.Objective)?.Contains(Names.Of(Objective.Energy)) == true;
            WarnOfChoice(drops, result, Field.TxPower, isEnergy);
        }

        return read;
    }

    /// <summary>A flag comes before a variable. Of the variables, the states are taken if a domain is given.</summary>
    private (Field Field, string? Source) Choose(ParseResult parsed, Drops drops)
    {
        string? numbers = parsed.GetValue(coefficients);
        string? states = parsed.GetValue(stateIndices);
        var domainFlag = Array.Find(surfaces.Options, drops.Settings.IsTyped);
        bool hasNumbers = numbers is null && drops.HasVariable(Field.Coefficients);
        bool wantsStates = numbers is null && (domainFlag is not null || !hasNumbers);
        if (states is null && wantsStates && drops.HasVariable(Field.StateIndices))
        {
            states = Field.StateIndices.Name;
        }

        if (states is not (null or Catalog.None))
        {
            return numbers is null or Catalog.None
                ? (Field.StateIndices, states)
                : throw new InputException("--state-indices: give it or --coefficients, not both.");
        }

        if (domainFlag is not null)
        {
            throw new InputException($"{domainFlag.Name}: is for numbers of states. Name them with --state-indices.");
        }

        return (Field.Coefficients, hasNumbers ? Field.Coefficients.Name : numbers);
    }

    // Such coefficients give the loads of their result only together with the cells or powers that were chosen.
    private static void WarnOfChoice(Drops drops, InputFile result, Field field, bool wasChosen)
    {
        if (wasChosen && !drops.Inputs.Exists(input => input.Field == field && input.Source.File == result))
        {
            drops.Notes.Add($"{Notes.Warning}{result.Path} also chose {field.Name}, but the network's is used. "
                + $"For its own, add {field.Flag} {result.Path}.");
        }
    }
}
