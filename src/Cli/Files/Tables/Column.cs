using System.Numerics;

namespace RisGrpc.Cli.Files.Tables;

/// <summary>A column of a table. Its cells are checked only when it is read, so others may hold anything.</summary>
internal sealed record Column(Sheet Sheet, int Index, Heading Heading)
{
    public IEnumerable<string> Cells => Sheet.Rows.Select(row => row[Index]);

    /// <summary>What is in doubt about the order of its rows.</summary>
    public string? Warning { get; init; }

    public Quantity? Quantity => Heading.Unit?.Quantity;

    /// <summary>The one column that was found for a purpose.</summary>
    public static Column Single(Column[] found, string what) => found switch
    {
        [var only] => only,
        [] => throw new InputException($"there is no column of {what}. Name it in the header, as in "
            + "\"Amplitude (dB);Phase (deg)\" or \"Real;Imaginary\"."),
        _ => throw new InputException($"the {what} could be {string.Join(" or ", found.Take(5))}. Keep one of them."),
    };

    public Complex[] Numbers()
    {
        var mark = Numerals.MarkOf(Cells);
        return [.. Sheet.Rows.Select(row => Number(row, mark))];
    }

    /// <summary>In its base unit. It may have no unit, or else one of the given quantities if any are given.</summary>
    public double[] Reals(params Quantity[] allowed)
    {
        if (Heading.UnitText is { } text && (Quantity is not { } own || !(allowed is [] || allowed.Contains(own))))
        {
            throw new InputException($"the unit '{text}' is not known for {this}. Convert it, or leave the unit out.");
        }

        return [.. Numbers().Select(value => value.Imaginary == 0 ? Heading.Unit?.ToBase(value.Real) ?? value.Real
            : throw new InputException($"{this} must hold real numbers."))];
    }

    public InputException Unclear(string first, string second) =>
        new($"{this} could be {first} or {second}. Put its unit in the header: ({first}) or ({second}).");

    public override string ToString() => $"the column '{Heading.Text.Trim()}'";

    private Complex Number(Row row, char? mark)
    {
        var cell = row[Index];
        InputException Fault(string what) => new($"line {row.Line}, column {Index + 1}: {what}");

        var (point, comma) = (Numerals.Read(cell, '.'), Numerals.Read(cell, ','));
        if (point is null || comma is null || point.Equals(comma))
        {
            return point ?? comma
                ?? throw Fault($"expected a number, found {(cell == "" ? "an empty cell" : $"'{cell}'")}.");
        }

        // Without other evidence 1.234 is a decimal, unless semicolons hint at a language that groups with points.
        return (mark ?? Sheet.Mark.Value) switch
        {
            ',' => comma.Value,
            null when cell.Contains(',') || Sheet.Separator == ";" => throw Fault(
                $"'{cell}' could be {point.Value.Real} or {comma.Value.Real}. "
                + "Save it without separators of thousands, and with two or four decimals."),
            _ => point.Value,
        };
    }
}
