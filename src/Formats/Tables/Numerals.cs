using System.Numerics;
using System.Text.RegularExpressions;

namespace RisGrpc.Formats.Tables;

/// <summary>Numbers as spreadsheets write them: with a decimal point or comma, and with digits in groups.</summary>
public static partial class Numerals
{
    public static bool IsNumber(string cell) => (Read(cell, '.') ?? Read(cell, ',')) is not null;

    /// <summary>Whether the cell holds a number, or a mark that programs write in the place of one.</summary>
    public static bool IsValue(string cell) => IsNumber(cell) || Placeholder().IsMatch(cell);

    /// <summary>Whether the cell is more like a number than like a name, as are 1O0, 2 kHz and 1 + 2i.</summary>
    public static bool ResemblesNumber(string cell) =>
        NumberLike().Match(cell) is { Success: true } match
        && (match.Groups["rest"].Value is "" || Unit.Find(match.Groups["rest"].Value) is not null);

    /// <summary>The decimal mark that some cells show, if they show one and agree.</summary>
    public static char? MarkOf(IEnumerable<string> cells)
    {
        var possible = cells.Select(cell => ".,".Where(mark => Read(cell, mark) is not null).ToArray());
        char[] shown = [.. possible.Where(marks => marks is [_]).Select(marks => marks[0]).Distinct().Take(2)];
        return shown is [var only] ? only : null;
    }

    /// <summary>The value of a cell, if it is a number with that decimal mark.</summary>
    public static Complex? Read(string cell, char mark)
    {
        var text = cell.Replace('\u2212', '-');
        var parts = Grouped().Match(text).Groups;
        if (parts[0].Success && parts["group"].Value != $"{mark}")
        {
            text = text.Replace(parts["group"].Value, "");
        }

        // NumPy writes a complex number in brackets.
        if (text is ['(', .. var inner, 'j', ')'])
        {
            text = $"{inner}j";
        }

        char otherMark = mark == '.' ? ',' : '.';
        return text.Contains(otherMark) ? null : NumberText.Cartesian(text.Replace(mark, '.'));
    }

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}(?<group>[.,' \u00A0\u202F\u2019])[0-9]{3}(?:\k<group>[0-9]{3})*"
        + @"(?:(?!\k<group>)[.,][0-9]*)?$")]
    private static partial Regex Grouped();

    // It starts with a digit, or with O or l in place of one. The rest starts at the first word of three letters.
    [GeneratedRegex(@"^(?:[+-]?[ij]|(?![#%] )(?:ï»¿)?[^\p{L}0-9]*(?:[Ol][.,]?)?[0-9](?:\p{L}{0,2}\P{L})*"
        + @"(?:\p{L}{0,2}|(?<rest>\p{L}{3}.*)))$")]
    private static partial Regex NumberLike();

    // Of NumPy, MATLAB, R, pandas and databases, and the errors of spreadsheets, such as #N/A and #DIV/0!.
    [GeneratedRegex("^(?:(?i:[+-]?(?:nan|inf)|n/a|null)|NA|<NA>|None|#N/A|#NV|#[A-Z/0]+[!?])$")]
    private static partial Regex Placeholder();
}
