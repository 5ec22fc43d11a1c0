using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>Joins axes as --merge says, in every array that has them.</summary>
internal sealed class Merger(UserLayout layout)
{
    private readonly Dictionary<string, (int Length, string Owner)> parts = [];

    public List<InputArray> Merge(params IReadOnlyList<InputArray> inputs)
    {
        // An array may repeat along a part that it lacks, so the lengths come first, from all arrays.
        foreach (var input in inputs)
        {
            string[] merged = [.. MergedAxes(input).SelectMany(axis => layout.Merges[axis])];
            foreach (var (name, length) in input.Shape!.Where(axis => merged.Contains(axis.Name)))
            {
                if (!parts.TryGetValue(name, out var known) || known.Length == 1)
                {
                    parts[name] = (length, input.Field.Name);
                }
            }
        }

        return [.. inputs.Select(input => MergedAxes(input).Aggregate(input, Join))];
    }

    /// <summary>The parts of a merged axis, the slowest first. None if no array has them.</summary>
    public (string Name, int Length)[] PartsOf(string axis) =>
        layout.Merges.TryGetValue(axis, out string[]? names) && names.All(parts.ContainsKey)
            ? [.. names.Select(name => (name, parts[name].Length))]
            : [];

    /// <summary>Refuses a merge of an axis that no array has.</summary>
    public void CheckUsed(IEnumerable<string> names)
    {
        if (names.FirstOrDefault(name => !parts.ContainsKey(name)) is { } unknown)
        {
            throw new InputException($"--merge: no array has an axis '{unknown}'. Name the axes with --axes.");
        }
    }

    // An array with only the merged axis is merged already. One power for all cells is no array of antennas.
    private string[] MergedAxes(InputArray input) =>
    [
        .. layout.Merges.Keys.Where(merged => input.Shape!.Any(axis => axis.Name != merged
            && layout.Merges[merged].Contains(axis.Name)
            && (input.Field.Axes.Contains(merged) || input.Source.Array.Count != 1))),
    ];

    private InputArray Join(InputArray input, string merged)
    {
        var view = input.View;
        var names = layout.Merges[merged];
        var field = input.Field;
        CheckUsed(names);
        if (view.Has(merged) && !names.Contains(merged))
        {
            throw new InputException($"{field.Name}: has {merged} twice, as an axis and through --merge.\n{input}");
        }

        bool mayRepeat = merged is Axis.Drop or Axis.Sample || !field.IsChannel;
        foreach (string name in names)
        {
            var length = view.Length(name);
            var expected = parts[name];
            if (length != expected.Length && !(length == 1 && mayRepeat))
            {
                throw new InputException($"{field.Name}: has length {length} along {name}, "
                    + $"where {expected.Owner} has {expected.Length}.\n{input}");
            }
        }

        return input with { Reshaped = view.Merge(merged, PartsOf(merged)) };
    }
}
