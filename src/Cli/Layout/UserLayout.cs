using System.Text.RegularExpressions;
using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>What --axes, --conjugate, --merge and --select say about the user's arrays.</summary>
internal sealed partial class UserLayout
{
    public UserLayout(string[] axes, string[] conjugates, string[] merges, string[] selections)
    {
        foreach (var (name, names) in axes.Select(text => Pair("--axes", text, "ris_to_ue=\"user element\"")))
        {
            var field = Named("--axes", name, Field.All);
            CheckOnce("--axes", name, !Axes.ContainsKey(field));
            Axes[field] = Field.Words(names);
        }

        Field[] complex = [.. Field.All.Where(field => field.Kind == FieldKind.Complex)];
        Conjugates = [.. conjugates.SelectMany(Field.Words).Select(name => Named("--conjugate", name, complex))];
        foreach (var (axis, parts) in merges.SelectMany(Split).Select(text => Pair("--merge", text, "\"user=home k\"")))
        {
            AddMerge(axis, Field.Words(parts));
        }

        foreach (var (axis, text) in selections.SelectMany(Split).Select(text => Pair("--select", text, "drop=0:10")))
        {
            var positions = Positions.Parse(string.Join(',', Field.Words(text))) ?? throw new InputException(
                $"--select: '{text}' is not a position from 0, a list such as 0,2,3, or a range such as 0:10.");
            CheckOnce("--select", axis, !Selections.ContainsKey(axis));
            Selections[axis] = positions;
        }
    }

    public Dictionary<Field, string[]> Axes { get; } = [];

    public HashSet<Field> Conjugates { get; }

    /// <summary>For each merged axis its parts, the slowest first.</summary>
    public Dictionary<string, string[]> Merges { get; } = [];

    public Dictionary<string, Positions> Selections { get; } = [];

    /// <summary>Whether the axis is merged into another one.</summary>
    public bool IsPart(string axis) => Merges.Any(merge => merge.Key != axis && merge.Value.Contains(axis));

    private void AddMerge(string axis, string[] parts)
    {
        if (!Axis.All.Contains(axis) || parts is [] || parts.Contains(Axis.Unnamed))
        {
            throw new InputException($"--merge: expected one of {string.Join(", ", Axis.All)}, and the named axes that "
                + $"it is made of, as in \"user=home k\", but got '{axis}={string.Join(' ', parts)}'.");
        }

        var used = Merges.SelectMany(merge => merge.Value.Append(merge.Key)).ToHashSet();
        foreach (string name in parts.Contains(axis) ? parts : [axis, .. parts])
        {
            CheckOnce("--merge", name, !used.Contains(name));
            used.Add(name);
        }

        Merges[axis] = parts;
    }

    private static string[] Split(string pairs) => BeforePair().Split(pairs.Trim());

    private static (string Name, string Value) Pair(string flag, string text, string example) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value] ? (name, value)
            : throw new InputException($"{flag}: expected NAME=VALUE, as in {flag} {example}, but got '{text}'.");

    private static Field Named(string flag, string name, Field[] fields) =>
        fields.FirstOrDefault(field => field.Name == name.Replace('-', '_')) ?? throw new InputException(
            $"{flag}: '{name}' is not one of {string.Join(", ", fields.Select(field => field.Name))}.");

    private static void CheckOnce(string flag, string name, bool isNew)
    {
        if (!isNew)
        {
            throw new InputException($"{flag}: {name} is given twice.");
        }
    }

    [GeneratedRegex("(?<![ ,])[ ,]+(?=[^ ,=]+ *=)")]
    private static partial Regex BeforePair();
}
