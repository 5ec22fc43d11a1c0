using System.Numerics;

namespace RisGrpc.Formats.Tables;

/// <summary>A CSV or TSV file: one variable for each column, or one for all if there is no header.</summary>
public sealed class Table
{
    // Longer text is prose, and parsing it as a heading would be slow.
    private const int MaxHeadingLength = 256;

    private readonly Sheet sheet;
    private readonly TableRules rules;

    private Table(Sheet sheet, TableRules rules)
    {
        this.sheet = sheet;
        this.rules = rules;
    }

    public bool HasHeader => sheet.Header is not null;

    /// <summary>What whoever uses any of its numbers should know.</summary>
    public string? Warning => sheet.Warning;

    /// <summary>A variable whose numbers come column by column.</summary>
    internal static Variable VariableOf(string name, long[] shape, Func<IEnumerable<Complex>> read)
    {
        NdArray Numbers()
        {
            Complex[] values = [.. read()];
            var kind = values.Any(value => value.Imaginary != 0) ? NumberKind.Complex128 : NumberKind.Real;
            return NdArray.ColumnMajor(values, kind, Shapes.Bounded(shape).Shape);
        }

        return new Variable(name, shape, "table") { Numbers = Numbers };
    }

    /// <summary>Null if the file is not text, or is blank.</summary>
    internal static Table? Read(Stream file, TableRules rules)
    {
        var sheet = Sheet.Read(file, rules);
        return sheet is null ? null : new Table(sheet, rules);
    }

    /// <param name="name">For the one variable of a table without a header.</param>
    internal IEnumerable<Variable> List(string name)
    {
        Column[] columns = [.. Enumerable.Range(0, sheet.Width).Select(ColumnAt)];
        if (HasHeader)
        {
            return rules.Variables(columns);
        }

        long[] shape = columns is [_] ? [sheet.Rows.Length] : [sheet.Rows.Length, columns.Length];
        return [VariableOf(name, shape, () => columns.SelectMany(column => column.Numbers()))];
    }

    private Column ColumnAt(int index)
    {
        string text = sheet.Header?[index] ?? "";
        var heading = Heading.Parse(text.Length <= MaxHeadingLength ? text : "");

        // Past pandas' index, a column without a name gets one. Or its neighbour would pass for the only variable.
        if (heading.Words is [] && index > 0)
        {
            heading = heading with { Words = ["column", $"{index + 1}"] };
        }

        return new Column(sheet, index, heading);
    }
}
