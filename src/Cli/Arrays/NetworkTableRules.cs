using RisGrpc.Formats;
using RisGrpc.Formats.Tables;

namespace RisGrpc.Cli.Arrays;

/// <summary>What a table's columns mean for a network: their names, whose rows they are, and their pairs.</summary>
internal sealed class NetworkTableRules : TableRules
{
    /// <summary>The name of the variable that a column's header gives.</summary>
    public static string NameOf(string header) => Renamed(Heading.Parse(header)).Name;

    /// <summary>The columns whose headings have one of the words.</summary>
    public static Column[] With(Column[] columns, params string[] words) =>
        [.. columns.Where(column => column.Heading.Words.Intersect(words).Any())];

    /// <summary>The one column that was found for a purpose.</summary>
    public static Column Single(Column[] found, string what) => found switch
    {
        [var only] => only,
        [] => throw new InputException($"there is no column of {what}. Name it in the header, as in "
            + "\"Amplitude (dB);Phase (deg)\" or \"Real;Imaginary\"."),
        _ => throw new InputException($"the {what} could be {string.Join(" or ", found.Take(5))}. Keep one of them."),
    };

    public override bool IsKnown(Heading heading) => base.IsKnown(heading) || IsPower(heading)
        || Renamed(heading).Name is "demand" or "weights" or "max_load" or "phase" or "noise_figure";

    public override IEnumerable<Variable> Variables(Column[] columns)
    {
        var ordered = InOrder([.. columns.Select(column => column with { Heading = Renamed(column.Heading) })]);
        Variable[] ofPairs = [.. new StateColumns(ordered).Variables(), .. RateTable.Variables(ordered)];
        var others = ordered.Where(column => !ofPairs.Any(pair => pair.Name == column.Heading.Name));
        return base.Variables([.. others]).Concat(ofPairs);
    }

    protected override Variable Describe(Column column)
    {
        var variable = base.Describe(column);

        // A power in plain decibels has no reference.
        return variable.Quantity == Quantity.Decibel && IsPower(column.Heading)
            ? variable with { Numbers = () => throw column.Unclear("dBm", "dBW") }
            : variable;
    }

    private static Heading Renamed(Heading heading) => heading.Name switch
    {
        "noise" => heading with { Words = ["noise", "power"] },
        "transmit_power" => heading with { Words = ["tx", "power"] },
        "weight" => heading with { Words = ["weights"] },
        _ => heading,
    };

    private static bool IsPower(Heading heading) =>
        heading.Words.Contains("power") || (heading.Words.Contains("noise") && !heading.Words.Contains("figure"));

    private static Column[] InOrder(Column[] columns)
    {
        var byUser = OrderOf(columns, "user", "ue");
        var byCell = OrderOf(columns, "cell") ?? byUser;

        // Beside the values of users, a column Cell holds their serving cells and says nothing of their order.
        Column Ordered(Column column)
        {
            var order = column.Heading.Name is "tx_power" or "max_load" ? byCell : byUser;
            return order?.Apply(column) ?? column;
        }

        return Array.ConvertAll(columns, Ordered);
    }

    /// <summary>From a column such as "User" or "User ID", if there is one.</summary>
    private static RowOrder? OrderOf(Column[] columns, params string[] things)
    {
        var labels = Array.Find(columns, column =>
            column.Heading.Words is [_] or [_, "id" or "index" or "no" or "number"]
            && things.Contains(column.Heading.Words[0]));
        string advice = $"Number each {things[0]} from 0 or 1, in the order of the channels.";
        return labels is null ? null : RowOrder.Of(labels, advice);
    }
}
