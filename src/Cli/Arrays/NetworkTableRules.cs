using RisGrpc.Formats;
using RisGrpc.Formats.Tables;

namespace RisGrpc.Cli.Arrays;

/// <summary>What a table's columns mean for a network: their names, whose rows they are, and their pairs.</summary>
internal sealed class NetworkTableRules : TableRules
{
    private static readonly string[] LabelEndings = ["", "id", "idx", "index", "no", "nr", "number"];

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
        Column[] named = [.. columns.Select(column => column with { Heading = Renamed(column.Heading) })];
        var ordered = InOrder(named);

        // Beside coefficients, a column State holds the state of each element and says nothing of their order.
        var byState = Labels(named, "state") is { } states ? RowOrder.Counted(states) : null;
        var ofStates = byState is null ? ordered : Array.ConvertAll(named, byState.Apply);
        Variable[] ofPairs =
        [
            .. new StateColumns(ofStates).Variables(Field.Codebook),
            .. new StateColumns(ordered).Variables(Field.Coefficients),
            .. RateTable.Variables(ordered),
        ];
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

    /// <summary>From a column such as "User" or "User ID", if there is one.</summary>
    private static RowOrder? OrderOf(Column[] columns, string[] things, Column? groups = null)
    {
        string advice = $"Number each {things[0]} from 0 or 1, in the order of the channels.";
        return Labels(columns, things) is { } labels ? RowOrder.Of(labels, advice, groups) : null;
    }

    private static Column? Labels(Column[] columns, params string[] things)
    {
        string[] names = [.. things.SelectMany(thing => LabelEndings.Select(ending => thing + ending))];
        return Array.Find(columns, column => names.Contains(string.Concat(column.Heading.Words)));
    }

    private Column[] InOrder(Column[] columns)
    {
        var byRow = OrderOf(columns, ["user", "ue"])
            ?? OrderOf(columns, ["element"], groups: Labels(columns, "surface", "ris"))
            ?? OrderInDoubt(columns);
        var byCell = OrderOf(columns, ["cell"]) ?? byRow;

        // Beside the values of users, a column Cell holds their serving cells and says nothing of their order.
        Column Ordered(Column column)
        {
            var order = column.Heading.Name is "tx_power" or "max_load" ? byCell : byRow;
            return order?.Apply(column) ?? column;
        }

        return Array.ConvertAll(columns, Ordered);
    }

    /// <summary>A first column such as "ID", or pandas' index, may number the users or anything else.</summary>
    private RowOrder? OrderInDoubt(Column[] columns)
    {
        if (columns is not [var first, _, ..] || IsKnown(first.Heading) || new StateColumns([first]).Found is [_]
            || first.Heading.Words.Intersect(["cell", "state", "groups"]).Any())
        {
            return null;
        }

        return RowOrder.Suspected(first, "To sort by it, name it User, Cell, Element or State.");
    }
}
