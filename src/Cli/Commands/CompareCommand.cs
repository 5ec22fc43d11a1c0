using System.CommandLine;
using System.Text.Json.Nodes;
using RisGrpc.Cli.Files;
using RisGrpc.Cli.Inputs;
using RisGrpc.Cli.Outputs;
using RisGrpc.Cli.Plots;
using Spectre.Console;

namespace RisGrpc.Cli.Commands;

/// <summary>Runs several methods on one network.</summary>
internal static class CompareCommand
{
    private static readonly Method[] Always =
        [Method.NoRis, Method.Random, Method.Decomposition1, Method.Decomposition2, Method.Ica, Method.Joint];

    public static Command Create(Terminal terminal)
    {
        var methods = new Option<string[]>("--method")
        {
            HelpName = "list",
            Description = $"Some of {Names.All<Method>()}. Default: all that apply.",
        };
        var json = new Option<bool>("--json") { Description = "Print each method's whole result as JSON." };
        var command = new Command("compare", "Run every method on one network, side by side.") { methods, json };
        var plot = SolveCommand.PlotFlag(command);
        var solving = new SolveFlags(command);
        var network = new NetworkFlags(command);
        var connection = new ConnectionOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            Method[] named = [.. (parsed.GetValue(methods) ?? []).SelectMany(Field.Words).Select(Names.Parse<Method>)];
            using var sources = network.Open(parsed);
            var drops = network.Read(parsed, sources);
            SolveCommand.CheckSingle(drops, "compare takes");
            var options = solving.Read(parsed, drops)(0);
            drops.CheckLayoutWasUsed();
            string? picture = parsed.GetValue(plot);
            if (picture is not null)
            {
                Plots.Canvas.CheckPath(picture);
            }

            Report.Reading(terminal.Error, drops);
            await using var server = await connection.ConnectAsync(parsed, cancel, warmUp: true);
            await using var series = await server.Client.OpenSeriesAsync(drops.At(0), cancel);
            var trials = await RunAsync(series, named is [] ? Applicable(options) : named, options, terminal, cancel);
            if (parsed.GetValue(json))
            {
                Json.Print(terminal, new JsonArray([.. trials.Select(AsJson)]));
            }
            else
            {
                Print(trials, terminal);
            }

            if (picture is not null)
            {
                SolvePlot.Save(picture, [.. trials.Where(trial => trial.Result is not null)
                    .Select(trial => new PlottedSolve(trial.Name, trial.Steps, trial.Result!))]);
            }
        });
        return command;
    }

    private static Method[] Applicable(SolveOptions options) =>
        options.Domains.Any(domain => $"{domain}" == $"{Domain.Ideal}" || $"{domain}" == $"{Domain.Continuous}")
            ? Always
            : [.. Always, Method.IcaExhaustive, Method.Exhaustive];

    private static Task<List<Trial>> RunAsync(
        Series series, Method[] methods, SolveOptions options, Terminal terminal, CancellationToken cancel) =>
        terminal.WithProgressAsync("methods", methods.Length, async step =>
        {
            var trials = new List<Trial>();
            foreach (var method in methods)
            {
                var trial = new Trial(Names.Of(method), []);
                try
                {
                    // Restarts are a setting of joint, and no reason to leave the other methods out.
                    int restarts = method == Method.Joint ? options.Restarts : 0;
                    var own = options with { Method = method, Restarts = restarts };
                    trials.Add(trial with { Result = await series.OptimizeAsync(own, trial.Steps.Add, cancel) });
                }
                catch (InvalidInputException refusal)
                {
                    trials.Add(trial with { Refusal = refusal.Message });
                }

                step();
            }

            // Joint takes every feature, so what it refuses is a fault of the input.
            var fault = trials.Find(trial => trial.Name == Names.Of(Method.Joint))
                ?? trials.Find(trial => trial.Result is not null) ?? trials[0];
            return fault.Refusal is null ? trials : throw new InputException(fault.Refusal);
        });

    private static void Print(List<Trial> trials, Terminal terminal)
    {
        var table = Terminal.Table("method", "total load", "saving", "busiest cell", "time", "termination");
        foreach (var trial in trials)
        {
            table.AddRow(trial.Result is not { } result ? [trial.Name, "-", "-", "-", "-", "refused"] :
            [
                trial.Name,
                Report.Precise(result.TotalLoad),
                Report.Saving(result.TotalLoad, result.NoRisTotalLoad),
                $"[{(result.OverloadedCells is [] ? "default" : "red")}]{Terminal.Load(result.Loads.Max())}[/]",
                Terminal.Duration(result.SolveSeconds),
                Names.Of(result.Termination),
            ]);
        }

        terminal.Results.Write(table);
        foreach (var trial in trials.Where(trial => trial.Refusal is not null))
        {
            terminal.Output.WriteLine($"{trial.Name}: {Terminal.Printable(trial.Refusal!.ReplaceLineEndings("; "))}");
        }
    }

    private static JsonObject AsJson(Trial trial) => Json.Of(
    [
        Variable.Of("method", trial.Name),
        .. trial.Result is { } result ? ResultVariables.Of(result) : [Variable.Of("error", trial.Refusal!)],
    ]);

    private sealed record Trial(string Name, List<Iteration> Steps, Result? Result = null, string? Refusal = null);
}
