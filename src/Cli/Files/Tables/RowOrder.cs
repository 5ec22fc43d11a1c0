using System.Text.RegularExpressions;

namespace RisGrpc.Cli.Files.Tables;

/// <summary>A sheet may be sorted by any column. A column such as User tells whose value each row holds.</summary>
/// <param name="Sheet">With its rows in the order of that column, if that order is plain.</param>
/// <param name="Warning">If it is not plain.</param>
internal sealed partial record RowOrder(Sheet Sheet, string? Warning)
{
    /// <summary>Null if no heading names one of the things.</summary>
    public static RowOrder? Find(Sheet sheet, Heading[] headings, params string[] things)
    {
        int index = Array.FindIndex(headings, heading => heading.Counts(things));
        if (index < 0)
        {
            return null;
        }

        var column = new Column(sheet, index, headings[index]);
        double[] numbers = [.. column.Cells.Select(NumberIn)];
        double[] sorted = [.. numbers.Order()];
        bool areNumbers = column.Cells.All(Numerals.IsNumber);
        if (areNumbers && sorted[0] is 0 or 1 && sorted.Index().All(number => number.Item == sorted[0] + number.Index))
        {
            var rows = sheet.Rows.Zip(numbers).OrderBy(pair => pair.Second).Select(pair => pair.First);
            return new RowOrder(sheet with { Rows = [.. rows] }, null);
        }

        // Other labels, such as 101 or UE1, do not say which is which in the channels. If they rise, the file's order
        // and their own agree.
        if (numbers.Zip(numbers.Skip(1)).All(pair => pair.First < pair.Second))
        {
            return new RowOrder(sheet, null);
        }

        string? repeated = column.Cells.CountBy(cell => cell).FirstOrDefault(label => label.Value > 1).Key;
        string fault = repeated is null ? "does not count from 0 or 1" : $"has '{repeated}' more than once";
        return new RowOrder(sheet, $"{column} {fault}, so the rows are taken in the order of the file. "
            + $"Number each {things[0]} from 0 or 1, in the order of the channels.");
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
