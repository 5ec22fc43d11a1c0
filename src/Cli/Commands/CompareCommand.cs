using System.CommandLine;
using RisGrpc.Cli.Inputs;
using RisGrpc.Cli.Outputs;
using RisGrpc.Cli.Plots;

namespace RisGrpc.Cli.Commands;

/// <summary>Runs several methods on one network.</summary>
internal static class CompareCommand
{
    private static readonly Method[] Always =
        [Method.NoRis, Method.Random, Method.Decomposition1, Method.Decomposition2, Method.Ica, Method.Joint];

    private static readonly Method[] ForEveryGoal = [Method.NoRis, Method.Random, Method.Joint, Method.Exhaustive];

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
        var network = new NetworkFlags(command, solving);
        var connection = new ConnectionOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            Method[] named = [.. (parsed.GetValue(methods) ?? []).SelectMany(Field.Words).Select(Names.Parse<Method>)];
            using var sources = network.Open(parsed);
            var drops = network.Read(parsed, sources);
            var options = solving.Read(drops)(0);
            SolveCommand.CheckSingle(drops, "compare takes");
            drops.FinishReading();
            var outputs = connection.CloseInputs(parsed, sources);
            var picture = SolveCommand.Picture(parsed, plot, drops, outputs);
            Report.Reading(terminal.Error, drops);
            await using var server = await connection.ConnectAsync(parsed, cancel, warmUp: true);
            await using var series = await server.Client.OpenSeriesAsync(drops.At(0), cancel);
            var comparison = await Comparison.RunAsync(
                series, named is [] ? Applicable(options) : named, options, terminal, cancel);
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
                PlottedSolve[] solves = [.. comparison.Trials.Where(trial => trial.Result is not null)
                    .Select(trial => new PlottedSolve(trial.Name, trial.Steps, trial.Result!)
                    {
                        LowerBound = comparison.Bound?.Result?.LowerBound,
                    })];
                await outputs.WhileWritingAsync(terminal, () => Task.Run(() => SolvePlot.Save(picture, solves)));
            }
        });
        return command;
    }

    private static Method[] Applicable(SolveOptions options)
    {
        bool isOfLoads = options.Objective is Objective.Total or Objective.Max;
        bool isFinite = options.Domains is [_, ..] && options.Domains.All(domain => domain.IsFinite);
        Method[] methods = isFinite ? [.. Always, Method.IcaExhaustive, Method.Exhaustive] : Always;
        return isOfLoads ? methods : [.. methods.Intersect(ForEveryGoal)];
    }
}
