using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Networks;

/// <summary>Tells whether cell numbers count from 0 or from 1.</summary>
internal static class IndexBase
{
    /// <param name="inputs">The cell numbers of one file. Another file may come from another language.</param>
    /// <param name="cells">The length of the cell axis.</param>
    /// <param name="flag">What the user said, if anything.</param>
    public static (int Base, string? Reason) Settle(InputArray[] inputs, int cells, int? flag)
    {
        string names = string.Join(" and ", inputs.Select(input => input.Field.Name));
        double[] values = [.. inputs.SelectMany(input => input.Source.Array.ToArray()).Select(value => value.Real)];
        var lowest = values.Min();
        var highest = values.Max();
        var variables = inputs.SelectMany(input => input.Source.Variables);

        // The flag is about the user's own numbers. A result counts as its format does.
        flag = inputs[0].Source.File is { IsResult: true } ? null : flag;
        int? stated = flag ?? variables.Select(Saved).OfType<int>().Distinct().ToArray() switch
        {
            [] => null,
            [var saved] => saved,
            _ => throw new InputException(
                $"{names}: their {FileMarks.IndexBaseName} is 0 in one place and 1 in another."),
        };
        int[] allowed = stated is { } given ? [given] : [0, 1];
        int[] fitting = [.. allowed.Where(first => first <= lowest && highest < first + cells)];
        string range = $"{names}: the values run from {lowest} to {highest}";
        return fitting switch
        {
            [1] when stated is null => (1, $"{names}: counted from 1, since the values reach {cells}."),
            [var first] => (first, null),
            [] => throw new InputException($"{range}, but the {cells} cells are " + (stated is { } first
                ? $"{first} to {first + cells - 1} with an {FileMarks.IndexBaseName} of {first}."
                : $"0 to {cells - 1}, or 1 to {cells}.")),
            _ => throw new InputException($"{range}, which fits {cells} cells counted from 0 or from 1. "
                + "Say which with --index-base 0 or --index-base 1."),
        };
    }

    /// <summary>From the variable's own struct, or else from the top of its file.</summary>
    public static int? Saved(Found indices)
    {
        var file = indices.File;
        string name = indices.Variable.Name;
        string owner = name[..(name.LastIndexOf('.') + 1)];
        var variable = file.Find(owner + FileMarks.IndexBaseName) ?? file.Find(FileMarks.IndexBaseName);
        if (variable is null)
        {
            return null;
        }

        if (file.Numbers(variable).ToArray().Distinct().ToArray() is not [{ Real: 0 or 1 } first])
        {
            throw new InputException($"{file.Path}: {FileMarks.IndexBaseName} must be 0 or 1.");
        }

        return (int)first.Real;
    }
}
