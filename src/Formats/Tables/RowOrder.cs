using System.Text.RegularExpressions;

namespace RisGrpc.Formats.Tables;

/// <summary>A table may be sorted by any column. A column of labels tells whose value each row holds.</summary>
public sealed partial class RowOrder
{
    private readonly Sheet sheet;
    private readonly string? warning;

    private RowOrder(Sheet sheet, string? warning = null)
    {
        this.sheet = sheet;
        this.warning = warning;
    }

    /// <summary>The order of the labels if they count from 0 or 1, and else that of the file.</summary>
    /// <param name="labels">Such as 2, 1, 3.</param>
    /// <param name="advice">Ends the warning, if the order is in doubt.</param>
    /// <param name="groups">The labels may start anew in each of these groups.</param>
    public static RowOrder Of(Column labels, string advice, Column? groups = null)
    {
        if (Counted(labels) is { } counted)
        {
            return counted;
        }

        // Other labels, such as 101 or A1, give no position. If they rise, the file's order and their own agree.
        if (Rise(labels, groups))
        {
            return new RowOrder(labels.Sheet);
        }

        string? repeated = labels.Cells.CountBy(cell => cell).FirstOrDefault(label => label.Value > 1).Key;
        string fault = repeated is null ? "does not count from 0 or 1" : $"has '{repeated}' more than once";
        return InDoubt(labels, fault, advice);
    }

    /// <summary>The order of the labels. Null unless they count from 0 or 1.</summary>
    public static RowOrder? Counted(Column labels)
    {
        double[] numbers = [.. labels.Cells.Select(NumberIn)];
        if (!labels.Cells.All(Numerals.IsNumber) || !CountFromZeroOrOne(numbers))
        {
            return null;
        }

        var rows = labels.Sheet.Rows.Zip(numbers).OrderBy(pair => pair.Second).Select(pair => pair.First);
        return new RowOrder(labels.Sheet with { Rows = [.. rows] });
    }

    /// <summary>The file's order with a warning, if a column of unknown meaning counts the rows in another.</summary>
    public static RowOrder? Suspected(Column column, string advice) => Counted(column) is null || Rise(column, null)
        ? null
        : InDoubt(column, "counts the rows in another order, but its meaning is not known", advice);

    /// <summary>A column of the same table, with its rows in this order.</summary>
    public Column Apply(Column column) => column with { Sheet = sheet, Warning = warning };

    private static RowOrder InDoubt(Column labels, string fault, string advice) =>
        new RowOrder(labels.Sheet, $"{labels} {fault}, so the rows are taken in the order of the file. {advice}");

    private static bool Rise(Column labels, Column? groups)
    {
        double[] inner = [.. labels.Cells.Select(NumberIn)];
        double[] outer = groups is null ? new double[inner.Length] : [.. groups.Cells.Select(NumberIn)];
        return Enumerable.Range(1, inner.Length - 1).All(row =>
            outer[row - 1] < outer[row] || (outer[row - 1].Equals(outer[row]) && inner[row - 1] < inner[row]));
    }

    private static bool CountFromZeroOrOne(double[] numbers)
    {
        double[] sorted = [.. numbers.Order()];
        return sorted[0] is 0 or 1 && sorted.Index().All(number => number.Item == sorted[0] + number.Index);
    }

    /// <summary>The number that a label is or ends in, or else NaN.</summary>
    private static double NumberIn(string label)
    {
        string digits = Numerals.IsNumber(label) ? label : LastDigits().Match(label).Value;
        return (Numerals.Read(digits, '.') ?? Numerals.Read(digits, ','))?.Real ?? double.NaN;
    }

    [GeneratedRegex("[0-9]+$", RegexOptions.RightToLeft)]
    private static partial Regex LastDigits();
}
