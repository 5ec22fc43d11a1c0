using System.Text.RegularExpressions;
using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>Positions along an axis, counted from 0: one, or START:STOP without STOP.</summary>
internal readonly partial record struct Positions(int Start, int? Stop, bool IsSingle)
{
    public static Positions? Parse(string text)
    {
        var parts = Syntax().Match(text).Groups;
        int? Part(int index) => int.TryParse(parts[index].Value, out int value) ? value : null;
        return !parts[0].Success ? null
            : Part(1) is { } single ? new(single, single + 1, true)
            : new(Part(2) ?? 0, Part(3), false);
    }

    /// <summary>How many positions these are of an axis of the given length.</summary>
    public int CountIn(int length, string flag, string axis) => (Stop ?? length) is var stop
        && Start < stop && stop <= length ? stop - Start : throw new InputException(
            $"{flag}: {this} is not within the {axis} axis, which runs from 0 to {length - 1}.");

    public override string ToString() => IsSingle ? $"{Start}" : $"{Start}:{Stop}";

    [GeneratedRegex("^(?:([0-9]{1,9})|([0-9]{0,9}):([0-9]{0,9}))$")]
    private static partial Regex Syntax();
}

/// <summary>What --axes, --conjugate and --select say about the user's arrays.</summary>
internal sealed class Layout
{
    public Layout(string[] axes, string[] conjugates, string[] selections)
    {
        foreach (var (name, names) in axes.Select(text => Pair("--axes", text, "ris_to_ue=\"user element\"")))
        {
            AddOnce("--axes", name, Axes.TryAdd(Named("--axes", name, Field.All), Field.Words(names)));
        }

        Field[] complex = [.. Field.All.Where(field => field.Kind == FieldKind.Complex)];
        Conjugates = [.. conjugates.SelectMany(Field.Words).Select(name => Named("--conjugate", name, complex))];
        foreach (string selection in selections.SelectMany(Field.Words))
        {
            var (axis, text) = Pair("--select", selection, "drop=0:10");
            var positions = Positions.Parse(text) ?? throw new InputException(
                $"--select: '{text}' is not a position from 0, or a range such as 0:10 for the first ten.");
            AddOnce("--select", axis, Selections.TryAdd(axis, positions));
        }
    }

    public Dictionary<Field, string[]> Axes { get; } = [];

    public HashSet<Field> Conjugates { get; }

    public Dictionary<string, Positions> Selections { get; } = [];

    private static (string Name, string Value) Pair(string flag, string text, string example) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value] ? (name, value)
            : throw new InputException($"{flag}: expected NAME=VALUE, as in {flag} {example}, but got '{text}'.");

    private static Field Named(string flag, string name, Field[] fields) =>
        fields.FirstOrDefault(field => field.Name == name.Replace('-', '_')) ?? throw new InputException(
            $"{flag}: '{name}' is not one of {string.Join(", ", fields.Select(field => field.Name))}.");

    private static void AddOnce(string flag, string name, bool added)
    {
        if (!added)
        {
            throw new InputException($"{flag}: {name} is given twice.");
        }
    }
}
