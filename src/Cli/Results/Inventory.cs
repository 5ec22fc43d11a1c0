using System.Text.Json.Nodes;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;
using Spectre.Console;

namespace RisGrpc.Cli.Results;

/// <summary>Lists the variables of some files, with what each is read as, and then a verdict.</summary>
internal static class Inventory
{
    public static void Print(Terminal terminal, IEnumerable<InputFile> files, Drops? drops, string[] verdict)
    {
        foreach (var file in files)
        {
            terminal.Output.WriteLine(Terminal.Printable($"{file.Path}: {file.Format}"));
            string[] headers = ["variable", "shape", "type", "values", "read as"];
            var table = new Table().Border(TableBorder.Simple).AddColumns(headers);
            foreach (var row in Rows(file, drops))
            {
                table.AddRow([.. row.Cells().Select(text => Markup.Escape(Terminal.Printable(text)))]);
            }

            terminal.Results.Write(table);
        }

        Array.ForEach(verdict, line => terminal.Output.WriteLine(Terminal.Printable(line)));
    }

    public static void PrintJson(Terminal terminal, IEnumerable<InputFile> files, Drops? drops, string[] verdict)
    {
        var rows = files.SelectMany(file => Rows(file, drops)).Select(row => row.AsJson());
        Json.Print(terminal, new JsonObject
        {
            ["variables"] = new JsonArray([.. rows]),
            ["is_network"] = drops is not null,
            ["notes"] = Json.Of(verdict),
        });
    }

    private static IEnumerable<VariableRow> Rows(InputFile file, Drops? drops) =>
        file.Variables.Select(variable => VariableRow.Of(file, variable, drops));
}
