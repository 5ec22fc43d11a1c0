using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Flags;

/// <summary>The flags that name the coefficients to evaluate: as numbers or as states, and their precoders.</summary>
internal sealed class CoefficientFlags
{
    private readonly SourceFlag coefficients = new(Field.Coefficients);
    private readonly SourceFlag stateIndices = new(Field.StateIndices);
    private readonly SurfaceFlags surfaces = new();
    private readonly SourceFlag precoders = new(Field.Precoders);

    public Option[] Options => [coefficients, stateIndices, .. surfaces.Options, precoders];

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
            bool choseCells = result.Find(ResultVariables.Reassociated) is not null;
            WarnOfChoice(drops, result, Field.ServingCell, choseCells);
            if (!choseCells && HasOtherCells(drops, result))
            {
                drops.Notes.Add($"{Notes.Warning}{result.Path} has other serving cells, but the network's are used. "
                    + $"For its own, add {Field.ServingCell.Flag} {result.Path}.");
            }

            bool isEnergy = result.Setting(ResultVariables.Objective)?.Contains(Names.Of(Objective.Energy)) == true;

            // Precoders carry their own power.
            WarnOfChoice(drops, result, Field.TxPower, isEnergy && !drops.Link.IsSpatial);
        }

        return read;
    }

    /// <summary>For a drop, its precoders. Null unless the access is spatial. Call it after Read.</summary>
    public Func<int, ComplexTensor?> ReadPrecoders(ParseResult parsed, Drops drops, Catalog catalog)
    {
        string? typed = parsed.GetValue(precoders);
        string? source = typed ?? SavedPrecoders(parsed, drops, catalog);
        bool hasSome = source is not (null or Catalog.None);
        if (drops.Link.IsSpatial && !hasSome)
        {
            throw new InputException("precoders: not found, and spatial access needs them. Name them with "
                + "--precoders, or give the result of a spatial solve to --coefficients.");
        }

        if (drops.Link.IsSpatial)
        {
            var values = drops.Read(Field.Precoders, source)!;
            drops.Notes.Add($"The precoders are {drops.Inputs[^1].Source.Origin}. The load without surfaces uses them "
                + "too, so take a fair baseline from solve.");
            return values.Tensor;
        }

        if (hasSome && typed is not null)
        {
            throw new InputException("--precoders: is for spatial access. Add --access spatial.");
        }

        drops.Notes.Add(hasSome ? $"{Notes.Warning}the precoders are not used. For them, add --access spatial." : null);
        return _ => null;
    }

    /// <summary>Those in the file of the coefficients, for which they were chosen, come before any others.</summary>
    private string? SavedPrecoders(ParseResult parsed, Drops drops, Catalog catalog)
    {
        InputFile[] files =
        [
            .. drops.Inputs.Where(input => input.Field == Field.Coefficients || input.Field == Field.StateIndices)
                .SelectMany(input => input.Source.Variables).Select(found => found.File).Distinct(),
        ];

        // A network without surfaces has read no coefficients.
        if (files is [] && parsed.GetValue(coefficients) is { } path && File.Exists(path) && drops.Link.IsSpatial)
        {
            files = [catalog.Open(path)];
        }

        if (files is [var file] && file.Find(Field.Precoders.Name) is not null)
        {
            return file.Path;
        }

        return drops.HasVariable(Field.Precoders) ? Field.Precoders.Name : null;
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

    // A result that Python saved does not say whether the solve chose the cells.
    private static bool HasOtherCells(Drops drops, InputFile result)
    {
        if (drops.AreMany || result.Find(Field.ServingCell.Name) is not { Numbers: not null } variable)
        {
            return false;
        }

        int first = IndexBase.Saved(new Found(result, variable)) ?? 0;
        int[] theirs = [.. result.Numbers(variable).ToArray().Select(cell => (int)cell.Real - first)];
        var own = drops.At(0).ServingCell;
        return theirs.Length == own.Count && !theirs.SequenceEqual(own);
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
