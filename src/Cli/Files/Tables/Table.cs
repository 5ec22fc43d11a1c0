using System.Numerics;

namespace RisGrpc.Cli.Files.Tables;

/// <summary>The variables of a table: one for each column, and those that columns make together.</summary>
internal sealed class Table(Sheet sheet)
{
    public const string Sinr = "sinr_db";
    public const string Rates = "rates";

    private const int MaxHeadingLength = 256;

    public bool HasHeader => sheet.Header is not null;

    /// <summary>The columns whose headings have one of the words.</summary>
    public static Column[] With(Column[] columns, params string[] words) =>
        [.. columns.Where(column => column.Heading.Words.Intersect(words).Any())];

    /// <param name="name">For the one variable of a table without a header.</param>
    public IEnumerable<Variable> List(string name)
    {
        var columns = Columns();
        if (!HasHeader)
        {
            long[] shape = columns is [_] ? [sheet.Rows.Length] : [sheet.Rows.Length, columns.Length];
            return [Of(name, shape, () => columns.SelectMany(column => column.Numbers()))];
        }

        List<Variable> joined = [];
        if (new StateColumns(columns) is { Exist: true } states)
        {
            joined.AddRange(Vector("codebook", states.Read), Vector("coefficients", states.Read));
        }

        // An MCS table has a code rate beside its efficiency.
        var rates = With(columns, "efficiency", "se") is [_, ..] efficiencies ? efficiencies
            : [.. With(columns, "rate", "rates", "throughput").Except(With(columns, "code", "coding", "error"))];
        if (With(columns, "sinr", "snr") is [_, ..] sinrs && rates is not [])
        {
            joined.Add(Vector(Sinr, () => Decibels(Column.Single(sinrs, "SINRs"))));
            joined.Add(Vector(Rates, () => Efficiencies(Column.Single(rates, "rates"))));
        }

        return columns.Where(column => column.Heading.Name != "" && column.Cells.Any(cell => cell != ""))
            .Where(column => !joined.Exists(other => other.Name == column.Heading.Name))
            .GroupBy(column => column.Heading.Name).SelectMany(Describe).Concat(joined);
    }

    private static Variable Of(string name, long[] shape, Func<IEnumerable<Complex>> read) => new(name, shape, "table")
    {
        Numbers = () =>
        {
            Complex[] values = [.. read()];
            var kind = values.Any(value => value.Imaginary != 0) ? NumberKind.Complex128 : NumberKind.Real;
            return NdArray.ColumnMajor(values, kind, Variable.Bounded(shape).Shape);
        },
    };

    private static IEnumerable<double> Decibels(Column column)
    {
        var values = column.Reals(Quantity.Decibel, Quantity.Ratio);
        return column.Quantity switch
        {
            Quantity.Ratio when values.Min() <= 0 => throw new InputException($"{column} must be above 0."),
            Quantity.Ratio => values.Select(ratio => 10 * Math.Log10(ratio)),
            null when values.Min() >= 0 => throw column.Unclear("dB", "linear"),
            _ => values,
        };
    }

    private static double[] Efficiencies(Column column) => column.Quantity == Quantity.BitRate
        ? throw new InputException($"{column} must be in bit/s/Hz. Divide it by the bandwidth.")
        : column.Reals(Quantity.Efficiency);

    // A power in plain decibels has no reference.
    private static double[] Converted(Column column) =>
        column.Quantity == Quantity.Decibel && column.Heading.IsPower
            ? throw column.Unclear("dBm", "dBW")
            : column.Reals();

    private Variable Vector(string name, Func<IEnumerable<Complex>> read) => Of(name, [sheet.Rows.Length], read);

    private Variable Vector(string name, Func<IEnumerable<double>> read) =>
        Vector(name, () => read().Select(value => (Complex)value));

    private Column[] Columns()
    {
        // Past pandas' index, a column without a name gets one. Or its neighbour would pass for the only variable.
        var headings = (sheet.Header ?? [.. Enumerable.Repeat("", sheet.Width)])
            .Select(text => Heading.Parse(text.Length <= MaxHeadingLength ? text : ""))
            .Select((heading, index) =>
                heading.Words is [] && index > 0 ? heading with { Words = ["column", $"{index + 1}"] } : heading)
            .ToArray();
        var asSaved = new RowOrder(sheet, null);
        var byUser = RowOrder.Find(sheet, headings, "user", "ue") ?? asSaved;
        var byCell = RowOrder.Find(sheet, headings, "cell") ?? byUser;

        // Beside the values of users, a column Cell holds their serving cells and says nothing of their order.
        Column Ordered(Heading heading, int index)
        {
            var order = heading.Name is "tx_power" or "max_load" ? byCell : byUser;
            return new Column(order.Sheet, index, heading) { Warning = order.Warning };
        }

        return [.. headings.Select(Ordered)];
    }

    private IEnumerable<Variable> Describe(IGrouping<string, Column> namesakes)
    {
        Column[] columns = [.. namesakes];
        var variables = ComplexColumns.Reader(columns) is { } read
            ? [Vector(namesakes.Key, read)]
            : columns.Select(Describe);
        return variables.Select(variable => variable with { Warning = columns[0].Warning });
    }

    private Variable Describe(Column column) => column.Heading switch
    {
        var heading when !column.Cells.Any(Numerals.IsValue) => Variable.Of(heading.Name, [.. column.Cells]) with
        {
            Advice = $"Write plain numbers in place of '{column.Cells.First()}', with their unit in the header.",
        },
        { UnitText: null } heading => Vector(heading.Name, () => column.Numbers().AsEnumerable()),
        var heading => Vector(heading.Name, () => Converted(column)) with { Quantity = column.Quantity },
    };
}
