using System.Text.RegularExpressions;

namespace RisGrpc.Formats.Tables;

/// <summary>The header and the data rows of a CSV or TSV file, as a spreadsheet or a script saves it.</summary>
internal sealed partial record Sheet(string Separator, string[]? Header, Row[] Rows)
{
    public int Width { get; } = Header?.Length ?? Rows.Max(row => row.Cells.Length);

    /// <summary>The decimal mark that the cells show, if any.</summary>
    public Lazy<char?> Mark { get; } = new(() => Numerals.MarkOf(Rows.SelectMany(row => row.Cells)));

    /// <summary>What is in doubt about the lines that are not read as data, or about the first that is.</summary>
    public string? Warning { get; private init; }

    /// <summary>Null if the file is not text, or is blank.</summary>
    public static Sheet? Read(Stream file, TableRules rules)
    {
        if (DelimitedText.Read(file) is not { } text)
        {
            return null;
        }

        string separator = text.FindSeparator();
        Row[] rows = [.. text.Rows(separator)];
        if (separator == DelimitedText.Comma && IsOneColumnWithDecimalCommas(rows, rules))
        {
            separator = DelimitedText.Tab;
            rows = [.. text.Rows(separator)];
        }

        if (rows is [])
        {
            return null;
        }

        if (!rows.Any(row => row.HasValue))
        {
            throw new InputException($"it is text that starts with '{rows[0]}', but it has no row of numbers.");
        }

        var sheet = Arrange(separator, JoinUnits(rows), rules);
        return sheet with { Warning = sheet.Doubt(rows, text) };
    }

    /// <summary>Whether rows such as "1,5" stand under one header that names a quantity.</summary>
    private static bool IsOneColumnWithDecimalCommas(Row[] rows, TableRules rules) =>
        rows.TakeWhile(row => !row.HasValue).LastOrDefault() is { Cells: [var header] }
        && rules.IsKnown(Heading.Parse(header))
        && rows.Any(row => row.Cells.Length > 1)
        && rows.Where(row => row.HasValue).All(row => Numerals.IsValue(string.Join(',', row.Cells)));

    /// <summary>A row of units belongs to the header above it.</summary>
    private static Row[] JoinUnits(Row[] rows)
    {
        static bool IsUnit(string cell) => cell is "-" or ['(' or '[', .., ')' or ']'] || Unit.Find(cell) is not null;

        int at = Array.FindIndex(rows, 1, row => !row.HasValue && row.Cells.Any(IsUnit));
        if (at < 0 || rows[at - 1].HasValue || rows[at - 1].Cells.Length < rows[at].Cells.Length)
        {
            return rows;
        }

        string WithUnit(string name, int column)
        {
            string unit = rows[at][column].Trim('(', ')', '[', ']');
            return unit is "" or "-" ? name : $"{name} ({unit})";
        }

        var header = new Row(rows[at].Line, [.. rows[at - 1].Cells.Select(WithUnit)]);
        return [.. rows[..(at - 1)], header, .. rows[(at + 1)..]];
    }

    private static Sheet Arrange(string separator, Row[] rows, TableRules rules)
    {
        var (header, first) = FindHeader(separator, rows);
        CheckTitles(rows, first, rules);

        // Comments, a repeated header, a row of totals, and notes under a table are not data.
        int last = Array.FindLastIndex(rows, row => row.HasValue);
        bool IsNote(Row row) => row.Cells is [_] && rows[first].Cells.Length > 1 && row.Line > rows[last].Line;
        bool IsHeader(Row row) => header is not null && row.Cells.SequenceEqual(header);
        Row[] data = [.. rows[first..].Where(row => !IsNote(row) && !IsHeader(row) && !Remark().IsMatch(row[0]))];
        if (data is [])
        {
            throw new InputException("it has no row of numbers.");
        }

        if (header is not null && Array.Find(data, row => row.Cells.Length > header.Length) is { } wide)
        {
            throw new InputException($"line {wide.Line} has {wide.Cells.Length} cells, but the header has "
                + $"{header.Length}. Name every column. With decimal commas, put semicolons between the cells.");
        }

        return new Sheet(separator, header, data);
    }

    /// <summary>The header has no number, and is as wide as the numbers under it. Titles may come before it.</summary>
    private static (string[]? Header, int FirstRow) FindHeader(string separator, Row[] rows)
    {
        for (int index = 1; index < rows.Length; index++)
        {
            var above = rows[index - 1];
            if (!above.HasValue && rows[index].HasValue && above.Cells.Length >= rows[index].Cells.Length)
            {
                // NumPy's savetxt writes "# " before the header.
                bool isCommented = separator == DelimitedText.Space && above[0] == "#";
                return (isCommented ? above.Cells[1..] : above.Cells, index);
            }
        }

        // A header that is too narrow is found all the same, so that the table is refused.
        int first = Array.FindIndex(rows, row => row.HasValue);
        var narrow = rows[..first].LastOrDefault(row => row.Cells.Length > 1 && row[0] is not ['#' or '%', ..]);
        return (narrow?.Cells, first);
    }

    /// <summary>A line of text among numbers looks like a header. The numbers above it must not be lost.</summary>
    private static void CheckTitles(Row[] rows, int first, TableRules rules)
    {
        if (first < 2)
        {
            return;
        }

        var header = rows[first - 1];
        bool isSurelyHeader = header.Cells.Any(cell => rules.IsKnown(Heading.Parse(cell)));
        bool IsData(Row title) => title.HasOnlyValues || (!isSurelyHeader && title.IsLike(rows[first]));
        if (Array.Find(rows[..first], IsData) is { } data)
        {
            throw new InputException($"line {data.Line} holds numbers, but line {header.Line} has the text "
                + $"'{string.Join(' ', header.Cells)}'. If that is the header, remove the numbers above it. "
                + "If not, put numbers in its place.");
        }
    }

    /// <summary>A header or a note may be any text, so a damaged first or last row passes for one.</summary>
    private string? Doubt(Row[] all, DelimitedText text)
    {
        static bool IsDamaged(Row row) => row.Cells.All(Numerals.ResemblesNumber);

        var above = Array.FindLast(all, row => row.Line < Rows[0].Line);
        var below = Array.Find(all, row => row.Line > Rows[^1].Line);
        if (new[] { above, below }.OfType<Row>().FirstOrDefault(IsDamaged) is { } damaged)
        {
            return $"line {damaged.Line}, '{damaged}', is taken as text, and not as a row of numbers. If it is one, "
                + "write its numbers like the others.";
        }

        if (Width == 1 && text.LineOfEmptyCell() is { } line)
        {
            return $"line {line} is an empty cell, which is skipped. Fill it in, or remove it.";
        }

        // Among complex numbers, pandas would write a zero as 0j.
        if (Header is null && Rows is [{ Cells: ["0"] }, _, ..] && Rows[1..].All(row => row[0].Contains('j')))
        {
            return $"the 0 in line {Rows[0].Line} is taken as a value. If it is pandas' header, remove it. "
                + "If not, write 0.0.";
        }

        return null;
    }

    [GeneratedRegex(@"^(?:[#%] |(?:grand )?(?:total|sum|mean|average)s?:?$)", RegexOptions.IgnoreCase)]
    private static partial Regex Remark();
}
