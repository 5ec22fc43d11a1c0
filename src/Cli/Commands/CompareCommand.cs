using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Flags;
using RisGrpc.Cli.Plots;
using RisGrpc.Cli.Results;
using RisGrpc.Cli.Runs;

namespace RisGrpc.Cli.Commands;

/// <summary>Runs several methods on one network.</summary>
internal static class CompareCommand
{
    public static Command Create(Terminal terminal)
    {
        var methods = new Option<string[]>("--method")
        {
            HelpName = "list",
            Description = $"Some of {Names.All<Method>()}. Default: all that apply.",
        };
        var json = new Option<bool>("--json") { Description = "Print each method's whole result as JSON." };
        var command = new Command("compare", "Run every method on one network, side by side.") { methods, json };
        var plot = PictureFlag.Plot(command);
        var solving = new SolveFlags(command);
        var network = new NetworkFlags(command, solving);
        var connection = new ConnectionFlags(command);
        command.SetAction(async (parsed, cancel) =>
        {
            Method[] named = [.. (parsed.GetValue(methods) ?? []).SelectMany(Field.Words).Select(Names.Parse<Method>)];
            using var catalog = network.Open(parsed);
            var drops = network.Read(parsed, catalog);
            var options = solving.Read(drops)(0);
            drops.CheckSingle("compare takes");
            drops.FinishReading();
            var outputs = connection.CloseInputs(parsed, catalog);
            var picture = plot.Read(parsed, drops, outputs);
            Report.Reading(terminal.Error, drops);
            await using var server = await connection.ConnectAsync(parsed, cancel, warmUp: true);
            await using var series = await server.Client.OpenSeriesAsync(drops.At(0), cancel);
            var tried = named is [] ? Comparison.Applicable(options, drops.Link.Access) : named;
            var comparison = await Comparison.RunAsync(series, tried, options, drops.Link.Access, terminal, cancel);
            if (parsed.GetValue(json))
            {
                Json.Print(terminal, comparison.AsJson());
            }
            else
            {
                comparison.Print(terminal);
            }

            foreach (var trial in comparison.Trials.Where(trial => trial.Result is not null))
            {
                Report.Coverage(terminal.Error, trial.Result!, $"{trial.Name}: ");
            }

            if (picture is not null)
            {
                var solves = comparison.Plotted();
                await outputs.WhileWritingAsync(terminal, () => Task.Run(() => SolvePlot.Save(picture, solves)));
            }
        });
        return command;
    }
}
