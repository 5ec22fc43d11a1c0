using System.CommandLine;
using System.Text.Json.Nodes;
using RisGrpc.Cli.Inputs;
using RisGrpc.Cli.Outputs;
using RisGrpc.Formats;
using Spectre.Console;

namespace RisGrpc.Cli.Commands;

/// <summary>Lists the variables of some files, and how solve would read them with the same flags.</summary>
internal static class InspectCommand
{
    private const int MaxShownValues = 100;
    private const int PreviewLength = 48;

    public static Command Create(Terminal terminal)
    {
        var json = new Option<bool>("--json") { Description = "Print the list as JSON." };
        var command = new Command("inspect", "List a file's variables and how they would be read.") { json };
        var network = new NetworkFlags(command);
        command.SetAction(parsed =>
        {
            using var sources = network.Open(parsed);
            var (drops, verdict) = Try(() => network.Read(parsed, sources), sources);
            var files = sources.Opened
                .Select(file => (file, Rows: file.Variables.Select(one => Row.Of(file, one, drops))));
            if (parsed.GetValue(json))
            {
                var rows = files.SelectMany(file => file.Rows).Select(row => row.AsJson());
                Json.Print(terminal, new JsonObject
                {
                    ["variables"] = new JsonArray([.. rows]),
                    ["is_network"] = drops is not null,
                    ["notes"] = Json.Of(verdict),
                });
                return;
            }

            foreach (var (file, rows) in files)
            {
                terminal.Output.WriteLine(Terminal.Printable($"{file.Path}: {file.Format}"));
                string[] headers = ["variable", "shape", "type", "values", "read as"];
                var table = new Table().Border(TableBorder.Simple).AddColumns(headers);
                foreach (var row in rows)
                {
                    table.AddRow([.. row.Cells().Select(text => Markup.Escape(Terminal.Printable(text)))]);
                }

                terminal.Results.Write(table);
            }

            Array.ForEach(verdict, line => terminal.Output.WriteLine(Terminal.Printable(line)));
        });
        return command;
    }

    private static (Drops? Drops, string[] Verdict) Try(Func<Drops> read, Sources sources)
    {
        if (sources.Searched is [{ IsResult: true }])
        {
            return (null, ["A result file. Give it to --initial or --coefficients."]);
        }

        try
        {
            var drops = read();
            string[] unused = Unused(drops);
            return (drops, [$"A network of {drops}.", .. drops.Notes.Lines, .. unused]);
        }
        catch (InputException fault)
        {
            return (null, ["Not yet a network:", .. fault.Message.Split('\n').Except([sources.Contents()])]);
        }
    }

    // Not a fault here, since solve or evaluate may read the array that the flag is for.
    private static string[] Unused(Drops drops)
    {
        try
        {
            drops.FinishReading();
            return [];
        }
        catch (InputException unused)
        {
            return [unused.Message];
        }
    }

    /// <summary>A variable, with its contents if they are short, or else with why they cannot be read.</summary>
    private sealed record Row(InputFile File, Variable Variable, string Use)
    {
        private NdArray? Numbers { get; init; }

        private string[]? Text { get; init; }

        private string? Fault { get; init; }

        public static Row Of(InputFile file, Variable variable, Drops? drops)
        {
            bool IsRead(Input input) => input.Source.Variables.Any(found => ReferenceEquals(found.Variable, variable));
            var uses = (drops?.Inputs ?? []).Where(IsRead).Select(
                input => $"{input.Field.Name}{(input.Axes is [] ? "" : $" ({string.Join(' ', input.Axes)})")}"
                    + (input.Conjugate ? ", conjugated" : ""));
            var row = new Row(file, variable, string.Join("; ", uses));
            try
            {
                return variable switch
                {
                    { Numbers: null, Text: null } => row with { Fault = variable.Advice },
                    _ when Shapes.CountOf(variable.Shape) > MaxShownValues => row,
                    { Text: null } => file.Padded(variable).Values is { Count: <= MaxShownValues } numbers
                        ? row with { Numbers = numbers }
                        : row,
                    _ => row with { Text = file.Text(variable) },
                };
            }
            catch (InputException fault)
            {
                return row with { Fault = fault.Message };
            }
        }

        public string[] Cells()
        {
            string values = string.Join(' ', Text ?? Numbers?.ToArray().Select(NdArray.Format) ?? []);
            string preview = values.Length > PreviewLength ? $"{values[..(PreviewLength - 3)]}..." : values;
            return [Variable.Name, Shapes.Format(Variable.Shape), Variable.Type, Fault ?? preview, Use];
        }

        public JsonObject AsJson() => new()
        {
            ["file"] = File.Path,
            ["name"] = Variable.Name,
            ["shape"] = new JsonArray([.. Variable.Shape.Select(length => (JsonNode)length)]),
            ["type"] = Variable.Type,
            ["values"] = ValuesAsJson(),
            ["error"] = Fault,
            ["read_as"] = Use,
        };

        private JsonNode? ValuesAsJson()
        {
            if (Numbers is not null)
            {
                return Json.Of(Numbers);
            }

            return Text is null ? null : Json.Of(Text);
        }
    }
}
