using System.Globalization;
using CsvHelper;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Results;

/// <summary>Writes results as a table: a row for each drop, or for each user of one network.</summary>
internal static class CsvResults
{
    private static readonly string[] OfUsers = ["serving_cell", "sinr", "user_shares", "user_rates", "marginal_cost"];
    private static readonly string[] OfCells = ["loads", "tx_power"];
    private static readonly string[] ListsOfUsers = ["unserved_users", "uncovered_users"];
    private static readonly string[] OfDrops = [Drops.IndexName, "drop_file", "status"];

    public static void Write(Stream file, IEnumerable<Variable> variables)
    {
        var all = variables.ToDictionary(variable => variable.Name);
        (string Name, string[] Cells)[] columns = [.. all.ContainsKey(OfDrops[0]) ? ByDrop(all) : ByUser(all)];
        using var csv = new CsvWriter(new StreamWriter(file, leaveOpen: true), CultureInfo.InvariantCulture);
        Array.ForEach(columns, column => csv.WriteField(column.Name));
        csv.NextRecord();
        for (var row = 0; row < columns[0].Cells.Length; row++)
        {
            Array.ForEach(columns, column => csv.WriteField(column.Cells[row]));
            csv.NextRecord();
        }
    }

    private static IEnumerable<(string, string[])> ByDrop(Dictionary<string, Variable> all)
    {
        static int Place(Variable variable) => variable.Name switch
        {
            _ when OfDrops.Contains(variable.Name) => 0,
            "error" => 2,
            _ => 1,
        };

        foreach (var variable in all.Values.OrderBy(Place))
        {
            if (variable.Shape is [_])
            {
                yield return (variable.Name, Cells(variable));
            }
            else if (variable.Shape is [_, var cells] && OfCells.Contains(variable.Name))
            {
                for (var cell = 0; cell < cells; cell++)
                {
                    yield return ($"{variable.Name}_{cell}", Cells(variable.Numbers!().At(1, cell)));
                }
            }
        }
    }

    private static IEnumerable<(string, string[])> ByUser(Dictionary<string, Variable> all)
    {
        int[] Indices(Variable list) => [.. list.Numbers!().ToArray().Select(index => (int)index.Real)];

        var users = Enumerable.Range(0, (int)all["sinr"].Shape[0]);
        yield return ("user", [.. users.Select(user => $"{user}")]);
        foreach (var name in OfUsers.Where(name => all.GetValueOrDefault(name)?.Shape is [> 0]))
        {
            yield return (name, Cells(all[name]));
        }

        foreach (var name in ListsOfUsers.Where(all.ContainsKey))
        {
            var listed = Indices(all[name]).ToHashSet();
            yield return (name.Split('_')[0], [.. users.Select(user => listed.Contains(user) ? "1" : "0")]);
        }

        if (all.GetValueOrDefault("serving_cell") is { Shape: [> 0] } serving)
        {
            var loads = Cells(all["loads"]);
            yield return ("cell_load", [.. Indices(serving).Select(cell => loads[cell])]);
        }

        if (all.GetValueOrDefault(Field.Precoders.Name) is { } precoders)
        {
            yield return ("precoder_power", Cells(PowerOfEachUser(precoders.Numbers!())));
        }

        // What holds for the whole network is repeated in every row.
        var ofAxes = all.Keys.Select(name => name + RawArray.AxesSuffix);
        foreach (var variable in all.Values.Where(variable => variable.Shape is [] && !ofAxes.Contains(variable.Name)))
        {
            yield return (variable.Name, [.. Enumerable.Repeat(Cells(variable)[0], users.Count())]);
        }
    }

    /// <summary>In watts, as a mean over the samples.</summary>
    private static NdArray PowerOfEachUser(NdArray precoders)
    {
        int samples = precoders.Shape is [var count, _, _] ? count : 1;
        double[] powers = new double[precoders.Shape[^1]];
        foreach (var (index, weight) in precoders.ToArray().Index())
        {
            powers[index % powers.Length] += weight.Magnitude * weight.Magnitude / samples;
        }

        return NdArray.Of(powers, powers.Length);
    }

    // A spreadsheet would run text that starts as a formula does. An apostrophe keeps it text.
    private static string[] Cells(Variable variable) => variable.Text is null ? Cells(variable.Numbers!())
        : [.. variable.Text().Select(text => text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text)];

    /// <summary>What a failed drop lacks is left empty.</summary>
    private static string[] Cells(NdArray array) => [.. array.ToArray().Select(value => value.Real switch
    {
        double.NaN => "",
        -1 when array.Kind == NumberKind.Whole => "",
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        var number => number.ToString(CultureInfo.InvariantCulture),
    })];
}
