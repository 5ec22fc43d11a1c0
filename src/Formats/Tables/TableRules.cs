namespace RisGrpc.Formats.Tables;

/// <summary>How the columns under a header become variables. A program adds the terms of its own field.</summary>
public class TableRules
{
    /// <summary>Whether this is surely the heading of a column, and not a title.</summary>
    public virtual bool IsKnown(Heading heading) => heading.Unit is not null;

    /// <summary>One for each column that has a name and some content, or for each pair of complex parts.</summary>
    public virtual IEnumerable<Variable> Variables(Column[] columns)
    {
        var filled = columns.Where(column => column.Heading.Name != "" && column.Cells.Any(cell => cell != ""));
        return filled.GroupBy(column => column.Heading.Name).SelectMany(namesakes => DescribeNamesakes([.. namesakes]));
    }

    /// <summary>A column as text, or as numbers in their base unit.</summary>
    protected virtual Variable Describe(Column column)
    {
        string name = column.Heading.Name;
        if (!column.Cells.Any(Numerals.IsValue))
        {
            return Variable.Of(name, [.. column.Cells]) with
            {
                Advice = $"Write plain numbers in place of '{column.Cells.First()}', with their unit in the header.",
            };
        }

        if (column.Heading.UnitText is null)
        {
            return column.Vector(name, column.Numbers);
        }

        return column.RealVector(name, () => column.Reals()) with { Quantity = column.Quantity };
    }

    private IEnumerable<Variable> DescribeNamesakes(Column[] columns)
    {
        var first = columns[0];
        var readPair = ComplexColumns.Reader(columns);
        return readPair is null ? columns.Select(Describe) : [first.Vector(first.Heading.Name, readPair)];
    }
}
