using System.Text.RegularExpressions;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>Positions along an axis, counted from 0: a list of numbers, and of START:STOP without STOP.</summary>
internal sealed partial class Positions
{
    private readonly (int Start, int? Stop)[] ranges;
    private readonly string text;

    private Positions((int, int?)[] ranges, string text)
    {
        this.ranges = ranges;
        this.text = text;
    }

    /// <summary>Whether this is one number, and not a list or a range that may have the length 1.</summary>
    public bool IsSingle => text.All(char.IsAsciiDigit);

    public static Positions? Parse(string text)
    {
        var items = Array.ConvertAll(text.Split(','), item => Syntax().Match(item));
        return items.All(item => item.Success) ? new Positions(Array.ConvertAll(items, RangeOf), text) : null;
    }

    /// <summary>These positions on an axis of the given length.</summary>
    public int[] In(int length, string flag, string axis)
    {
        var positions = new List<int>();
        foreach (var (start, stop) in ranges.Select(range => (range.Start, range.Stop ?? length)))
        {
            if (start >= stop || stop > length)
            {
                throw new InputException(
                    $"{flag}: {this} is not within the {axis} axis, which runs from 0 to {length - 1}.");
            }

            // In any other order, an array that fits the selection could not be told from one that fits the files.
            if (positions is [.., var last] && start <= last)
            {
                throw new InputException($"{flag}: list each position of {axis} once, in rising order, not {this}.");
            }

            positions.AddRange(Enumerable.Range(start, stop - start));
        }

        return [.. positions];
    }

    public override string ToString() => text;

    private static (int Start, int? Stop) RangeOf(Match item)
    {
        int? Number(int group) => int.TryParse(item.Groups[group].Value, out int value) ? value : null;
        return Number(1) is { } single ? (single, single + 1) : (Number(2) ?? 0, Number(3));
    }

    [GeneratedRegex(@"^(?:([0-9]{1,9})|([0-9]{0,9}):([0-9]{0,9}))\z")]
    private static partial Regex Syntax();
}
