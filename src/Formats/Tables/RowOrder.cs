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
    public static RowOrder Of(Column labels, string advice)
    {
        var sheet = labels.Sheet;
        double[] numbers = [.. labels.Cells.Select(NumberIn)];
        if (labels.Cells.All(Numerals.IsNumber) && CountFromZeroOrOne(numbers))
        {
            var rows = sheet.Rows.Zip(numbers).OrderBy(pair => pair.Second).Select(pair => pair.First);
            return new RowOrder(sheet with { Rows = [.. rows] });
        }

        // Other labels, such as 101 or A1, give no position. If they rise, the file's order and their own agree.
        if (numbers.Zip(numbers.Skip(1)).All(pair => pair.First < pair.Second))
        {
            return new RowOrder(sheet);
        }

        string? repeated = labels.Cells.CountBy(cell => cell).FirstOrDefault(label => label.Value > 1).Key;
        string fault = repeated is null ? "does not count from 0 or 1" : $"has '{repeated}' more than once";
        return new RowOrder(sheet, $"{labels} {fault}, so the rows are taken in the order of the file. {advice}");
    }

    /// <summary>A column of the same table, with its rows in this order.</summary>
    public Column Apply(Column column) => column with { Sheet = sheet, Warning = warning };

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
