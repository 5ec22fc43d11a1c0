using System.CommandLine;
using RisGrpc.Cli.Files;
using RisGrpc.Cli.Inputs;
using RisGrpc.Cli.Outputs;
using RisGrpc.Cli.Plots;

namespace RisGrpc.Cli.Commands;

/// <summary>Finds the coefficients of the networks in some files.</summary>
internal static class SolveCommand
{
    public static Command Create(Terminal terminal)
    {
        var method = new Option<string>("--method") { Description = $"{Names.All<Method>()}. Default: joint." };
        var sensitivity = EvaluateCommand.SensitivityFlag();
        var command = new Command("solve", "Find the coefficients for a network in a file.") { method, sensitivity };
        var solving = new SolveFlags(command);
        var network = new NetworkFlags(command);
        var runner = new Runner(command, terminal);
        var plot = PlotFlag(command);
        command.SetAction(async (parsed, cancel) =>
        {
            var chosen = Names.Parse<Method>(parsed.GetValue(method) ?? "joint");
            using var sources = network.Open(parsed);
            var drops = network.Read(parsed, sources);
            var optionsOf = solving.Read(parsed, drops);
            string? picture = parsed.GetValue(plot);
            if (picture is not null)
            {
                Canvas.CheckPath(picture);
                CheckSingle(drops, "--plot draws");
            }

            var (steps, notes) = (new List<Iteration>(), runner.Notes(parsed));
            var onIteration = drops.AreMany || (picture is null && notes == TextWriter.Null)
                ? null
                : Report.Progress(notes) + steps.Add;

            async Task<Evaluation> SolveAsync(RisClient client, int drop, CancellationToken token)
            {
                var options = optionsOf(drop) with { Method = chosen, Sensitivity = parsed.GetValue(sensitivity) };
                return await client.OptimizeAsync(drops.At(drop), options, onIteration, token);
            }

            async Task DrawAsync(RisClient client, Evaluation result)
            {
                var without = await client.EvaluateAsync(drops.At(0), cancellationToken: cancel);
                SolvePlot.Save(
                    picture!, new(Names.Of(Method.NoRis), [], without), new(Names.Of(chosen), steps, result));
            }

            await runner.RunAsync(parsed, drops, SolveAsync, picture is null ? null : DrawAsync, cancel);
        });
        return command;
    }

    public static Option<string> PlotFlag(Command command)
    {
        var plot = new Option<string>("--plot")
        {
            HelpName = "file",
            Description = "Draw the convergence and the load of each cell in a .png file.",
        };
        command.Options.Add(plot);
        return plot;
    }

    public static void CheckSingle(Drops drops, string subject)
    {
        if (drops.AreMany)
        {
            throw new InputException($"{subject} one network, not a drop axis. Pick one with --select drop=0.");
        }
    }
}
