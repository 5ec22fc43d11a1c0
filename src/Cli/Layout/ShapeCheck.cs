using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;
using Lengths = System.Collections.Generic.Dictionary<string, RisGrpc.Cli.Layout.ShapeCheck.Claim>;

namespace RisGrpc.Cli.Layout;

/// <summary>Checks that arrays agree in shape, in the user's own axes, and looks for an order that would fit.</summary>
internal static class ShapeCheck
{
    private const int MaxReorderedAxes = 6;
    private const int MaxFits = 200;

    /// <summary>The length of each axis, on which all inputs and the <paramref name="known"/> lengths agree.</summary>
    public static Dictionary<string, int> Agree(List<InputArray> inputs, Dictionary<string, int>? known = null)
    {
        var start = known?.Keys.ToDictionary(axis => axis, axis => new Claim(known[axis], "the network")) ?? [];
        var lengths = new Lengths(start);
        foreach (var input in inputs)
        {
            string? fault = AddLengths(input, lengths);
            if (fault is not null)
            {
                throw Refusal(fault, input, inputs, start);
            }
        }

        return lengths.ToDictionary(axis => axis.Key, axis => axis.Value.Length);
    }

    /// <summary>Refuses an array with more or fewer axes than names.</summary>
    public static void CheckRanks(List<InputArray> inputs)
    {
        if (inputs.Find(input => input.Shape is null) is { Field: var field } unfit)
        {
            string fault = $"{field.Name}: has {unfit.Source.Array.Shape.Length} axes, but is read with "
                + $"{unfit.Axes.Length}. Name them with --axes {field.Name}=\"...\", out of: "
                + $"{string.Join(' ', field.Axes)}, and {Axis.Unnamed} for an axis of length 1.";
            throw Refusal(fault, unfit, inputs, []);
        }
    }

    private static InputException Refusal(string fault, InputArray culprit, List<InputArray> inputs, Lengths known)
    {
        var shown = inputs.Where(other => other == culprit || other.Field.IsChannel);
        return new InputException(string.Join('\n', [fault, .. shown, .. Suggestions(inputs, known)]));
    }

    /// <summary>Adds the input's new axes to the lengths, and tells where it disagrees with them.</summary>
    private static string? AddLengths(InputArray input, Lengths lengths)
    {
        var field = input.Field;
        var shape = input.Shape!;
        foreach (string axis in field.Axes.Union(shape.Select(named => named.Name)).Except([Axis.Unnamed, Axis.Tap]))
        {
            int length = shape.FirstOrDefault(named => named.Name == axis, (Name: axis, Length: 1)).Length;
            if (length == 1 && (field.SharedAxes.Contains(axis) || !field.Axes.Contains(axis)))
            {
                continue;
            }

            if (!lengths.TryGetValue(axis, out var expected))
            {
                lengths[axis] = new Claim(length, field.Name);
            }
            else if (expected.Length != length)
            {
                return $"{field.Name}: has length {length} along {axis}, where {expected.Owner} has {expected.Length}.";
            }
        }

        return null;
    }

    private static IEnumerable<string> Suggestions(List<InputArray> inputs, Lengths known)
    {
        // Vectors come first: they have one reading, and so prune the search.
        InputArray[][] readings = [.. inputs.Select(Readings).OrderBy(choices => choices.Length)];
        var fits = Fits(readings, known, []).Take(MaxFits).Select(fit => (
            Changed: fit.Inputs.Except(inputs).OrderBy(input => Array.IndexOf(Field.All, input.Field)).ToArray(),
            Odd: fit.Lengths.GetValueOrDefault(Axis.Element)?.Length == 1
                && fit.Lengths.GetValueOrDefault(Axis.Surface)?.Length > 1));
        var likeliest = fits.GroupBy(fit => (fit.Odd, fit.Changed.Length)).MinBy(group => group.Key);
        return (likeliest?.Take(3) ?? []).Select(fit => "A transposition would fit: " + string.Join(
            ' ', fit.Changed.Select(input => $"--axes {input.Field.Name}=\"{string.Join(' ', input.Axes)}\"")));
    }

    private static IEnumerable<(InputArray[] Inputs, Lengths Lengths)> Fits(
        InputArray[][] readings, Lengths lengths, InputArray[] chosen)
    {
        if (chosen.Length == readings.Length)
        {
            return [(chosen, lengths)];
        }

        return readings[chosen.Length].SelectMany(input =>
        {
            var longer = new Lengths(lengths);
            string? fault = AddLengths(input, longer);
            return fault is null ? Fits(readings, longer, [.. chosen, input]) : [];
        });
    }

    /// <summary>The input as it is, then each other order of its axes that gives the long axes other lengths.</summary>
    private static InputArray[] Readings(InputArray input)
    {
        int rank = Math.Min(input.Source.Array.Shape.Length, input.Axes.Length);
        var orders = input.Reshaped is null && input.Axes.Length <= MaxReorderedAxes ? Orders(input.Axes, rank) : [];
        return
        [
            .. orders.Select(axes => input with { Axes = axes }).Prepend(input)
                .Where(reading => reading.Shape is not null)
                .DistinctBy(reading => string.Join(' ', reading.Shape!
                    .Where(axis => axis.Length != 1).OrderBy(axis => axis.Name, StringComparer.Ordinal))),
        ];
    }

    private static IEnumerable<string[]> Orders(string[] names, int count) => count == 0 ? [[]] : names.SelectMany(
        (name, index) => Orders([.. names[..index], .. names[(index + 1)..]], count - 1)
            .Select(string[] (rest) => [name, .. rest]));

    /// <summary>The length of an axis, and the array that set it.</summary>
    internal sealed record Claim(int Length, string Owner);
}
