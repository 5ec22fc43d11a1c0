using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.Tables;

/// <summary>The text of a CSV or TSV file, and the separator that cuts it into cells.</summary>
internal sealed partial class DelimitedText(string text)
{
    public const string Tab = "\t";
    public const string Comma = ",";
    public const string Semicolon = ";";
    public const string Space = " ";

    private const int MaxBytes = 16 << 20;
    private const int MaxColumns = 16_384;
    private const int SampleRows = 200;

    // In the order that settles a tie. In "1,5;2,5" both marks give numbers, so the comma comes late.
    private static readonly string[] Separators = [Tab, Semicolon, "|", Comma, Space];

    /// <summary>Null if the file is not text.</summary>
    public static DelimitedText? Read(Stream file)
    {
        file.Position = 0;
        byte[] bytes = new ForwardStream(file, file.Length).ReadBytes(Math.Min(file.Length, MaxBytes));
        var encoding = bytes switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,

            // Digits are the same in every code page, and the degree sign in most.
            _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        string whole = reader.ReadToEnd();
        if (whole is ['\0', ..] || whole.AsSpan().ContainsAnyInRange('\x01', '\b'))
        {
            return null;
        }

        // A crash leaves NUL bytes in place of the last part of a file, which may begin inside a number.
        string text = whole.TrimEnd('\x1A', '\0');
        bool isCutShort = whole is [.., '\0', '\0'] && whole.TrimEnd('\0') is not [.., '\n' or '\r' or '\x1A'];
        if (text.Contains('\0') || isCutShort)
        {
            throw new InputException($"line {LineAt(whole, whole.IndexOf('\0'))} has NUL bytes. If the file is a "
                + "table, it is damaged. Save or copy it again.");
        }

        if (file.Length > MaxBytes)
        {
            throw new InputException($"a table may have {MaxBytes >> 20} MB at most. Save it as .npz or .mat.");
        }

        return new DelimitedText(text);
    }

    /// <summary>The one that a first line "sep=;" names, or else the one that gives a table of numbers.</summary>
    public string FindSeparator()
    {
        if (DeclaredSeparator().Match(text) is { Success: true } declared)
        {
            return declared.Groups[1].Value;
        }

        var samples = Separators.ToDictionary(mark => mark, mark => Rows(mark).Take(SampleRows).ToArray());
        int Score(string separator) => samples[separator].Count(row => IsSplit(row, separator));

        // A single column has no separator, unless one ends each line.
        string best = Separators.MaxBy(Score)!;
        if (Score(best) == 0)
        {
            return new[] { Tab, Semicolon, Comma }.MaxBy(separator => samples[separator].Count(row => row.HasValue))!;
        }

        // No cell holds a tab.
        if (best == Tab)
        {
            return Tab;
        }

        string[] fitting = [.. Separators.Where(separator => Fits(samples[separator], separator))];
        if (fitting is [var first, var second, ..])
        {
            throw new InputException($"its cells could be separated by '{first}' or by '{second}'. Add a first line "
                + $"sep={first} or sep={second} to say which, or save it with tabs.");
        }

        return fitting.FirstOrDefault(best);
    }

    /// <summary>The rows that are not empty.</summary>
    public IEnumerable<Row> Rows(string separator)
    {
        // Columns that are lined up with spaces have runs of them.
        string source = separator == Space ? Spaces().Replace(Indent().Replace(text, ""), Tab) : text;
        using var parser = new CsvParser(new StringReader(source), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator == Space ? Tab : separator,
            BadDataFound = null,
            TrimOptions = TrimOptions.Trim,
        });
        while (parser.Read())
        {
            if (parser.Count > MaxColumns)
            {
                throw new InputException($"line {parser.RawRow} has more than {MaxColumns:N0} columns.");
            }

            string[] cells = [.. parser.Record!.Select(cell => cell.Trim().Trim('\uFEFF', '\u200B'))];
            int last = Array.FindLastIndex(cells, cell => cell != "");
            if (last >= 0)
            {
                yield return new Row(parser.RawRow, cells[..(last + 1)]);
            }
        }
    }

    /// <summary>The first line that is "", as pandas writes a missing value in a table of one column.</summary>
    public int? LineOfEmptyCell() =>
        EmptyCell().Match(text) is { Success: true } cell ? LineAt(text, cell.Index) : null;

    private static int LineAt(string text, int position) => text.AsSpan(0, position).Count('\n') + 1;

    /// <summary>Whether the separator gives the row several cells, and a number. Prose has spaces too.</summary>
    private static bool IsSplit(Row row, string separator) => row.Cells.Length > 1
        && (separator == Space ? row.HasOnlyValues : row.Cells.Any(Numerals.IsNumber));

    /// <summary>Whether the rows make a rectangle: of numbers alone, or under a header of the same width.</summary>
    private bool Fits(Row[] rows, string separator)
    {
        int first = Array.FindIndex(rows, row => IsSplit(row, separator));
        if (first < 0 || separator is Tab or Space)
        {
            return false;
        }

        Row[] data = [.. rows[first..].Where(row => row.HasValue)];
        int width = data[0].Cells.Length;
        if (data.Any(row => row.Cells.Length != width) || (first > 0 && rows[first - 1].HasValue))
        {
            return false;
        }

        bool hasHeader = first > 0 && rows[first - 1].Cells.Length == width;
        return hasHeader ? !IsProse(rows[first - 1], separator) : data.All(row => row.HasOnlyValues);
    }

    /// <summary>In "Phase, deg" above "92,5", the comma and its space belong to the name.</summary>
    private bool IsProse(Row header, string separator) => separator == Comma
        && text.Contains(string.Join(", ", header.Cells), StringComparison.Ordinal)
        && !SpacedNumber().IsMatch(text);

    [GeneratedRegex("""\A"?sep=([\t;|,])""", RegexOptions.IgnoreCase)]
    private static partial Regex DeclaredSeparator();

    [GeneratedRegex("^\"\"\r?$", RegexOptions.Multiline)]
    private static partial Regex EmptyCell();

    [GeneratedRegex(", [-+.0-9]")]
    private static partial Regex SpacedNumber();

    [GeneratedRegex("^ +", RegexOptions.Multiline)]
    private static partial Regex Indent();

    [GeneratedRegex(" +")]
    private static partial Regex Spaces();
}
