using System.Numerics;

namespace RisGrpc.Formats.Tables;

/// <summary>A column of a table. Its cells are checked only when it is read, so others may hold anything.</summary>
public sealed record Column
{
    internal Column(Sheet sheet, int index, Heading heading)
    {
        Sheet = sheet;
        Index = index;
        Heading = heading;
    }

    public Heading Heading { get; init; }

    public IEnumerable<string> Cells => Sheet.Rows.Select(row => row[Index]);

    /// <summary>What is in doubt about the order of its rows.</summary>
    public string? Warning { get; internal init; }

    public Quantity? Quantity => Heading.Unit?.Quantity;

    internal Sheet Sheet { get; init; }

    private int Index { get; }

    public Complex[] Numbers()
    {
        char? mark = Numerals.MarkOf(Cells);
        return [.. Sheet.Rows.Select(row => Number(row, mark))];
    }

    /// <summary>In its base unit. It may have no unit, or else one of the given quantities if any are given.</summary>
    public double[] Reals(params Quantity[] allowed)
    {
        bool isAllowed = Quantity is { } own && (allowed is [] || allowed.Contains(own));
        if (Heading.UnitText is { } text && !isAllowed)
        {
            throw new InputException($"the unit '{text}' is not known for {this}. Convert it, or leave the unit out.");
        }

        var numbers = Numbers();
        if (numbers.Any(value => value.Imaginary != 0))
        {
            throw new InputException($"{this} must hold real numbers.");
        }

        return [.. numbers.Select(value => Heading.Unit?.ToBase(value.Real) ?? value.Real)];
    }

    /// <summary>A variable with a number for each row. They are read when they are asked for.</summary>
    public Variable Vector(string name, Func<IEnumerable<Complex>> read) =>
        Table.VariableOf(name, [Sheet.Rows.Length], read) with { Warning = Warning };

    public Variable RealVector(string name, Func<IEnumerable<double>> read) =>
        Vector(name, () => read().Select(value => (Complex)value));

    public InputException Unclear(string first, string second) => new InputException(
        $"{this} could be {first} or {second}. Put its unit in the header: ({first}) or ({second}).");

    public override string ToString() => $"the column '{Heading.Text.Trim()}'";

    private Complex Number(Row row, char? mark)
    {
        string cell = row[Index];
        InputException Fault(string what) => new InputException($"line {row.Line}, column {Index + 1}: {what}");

        var withPoint = Numerals.Read(cell, '.');
        var withComma = Numerals.Read(cell, ',');
        if (withPoint is null || withComma is null || withPoint.Equals(withComma))
        {
            string found = cell == "" ? "an empty cell" : $"'{cell}'";
            return withPoint ?? withComma ?? throw Fault($"expected a number, found {found}.");
        }

        // Without other evidence 1.234 is a decimal, unless semicolons hint at a language that groups with points.
        return (mark ?? Sheet.Mark.Value) switch
        {
            ',' => withComma.Value,
            null when cell.Contains(',') || Sheet.Separator == DelimitedText.Semicolon => throw Fault(
                $"'{cell}' could be {withPoint.Value.Real} or {withComma.Value.Real}. "
                + "Save it without separators of thousands, and with two or four decimals."),
            _ => withPoint.Value,
        };
    }
}
