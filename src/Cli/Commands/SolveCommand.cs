using System.CommandLine;
using RisGrpc.Cli.Flags;
using RisGrpc.Cli.Plots;
using RisGrpc.Cli.Results;
using RisGrpc.Cli.Runs;

namespace RisGrpc.Cli.Commands;

/// <summary>Finds the coefficients of the networks in some files.</summary>
internal static class SolveCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("solve", "Find the coefficients for a network in a file.");
        var solving = SolveFlags.WithMethod(command);
        var network = new NetworkFlags(command, solving);
        var running = new RunFlags(command, terminal);
        var plot = PictureFlag.Plot(command);
        var map = PictureFlag.Map(command);
        command.SetAction(async (parsed, cancel) =>
        {
            using var catalog = network.Open(parsed);
            var drops = network.Read(parsed, catalog);
            var optionsOf = solving.Read(drops);
            var sites = map.IsGiven(parsed) && !drops.AreMany ? Sites.Read(catalog, drops) : null;
            var outputs = running.CloseInputs(parsed, catalog);
            var plotFile = plot.Read(parsed, drops, outputs);
            var mapFile = map.Read(parsed, drops, outputs);
            var pictures = new SolvePictures(plotFile, mapFile, sites);

            var options = optionsOf(0);
            var progress = running.IsQuiet(parsed) ? null : Report.Progress(terminal.Error, options.Objective);
            var job = Job.Solving(drops, optionsOf, terminal.OnIteration + pictures.OnIteration + progress);
            if (pictures.AreWanted)
            {
                job = job with
                {
                    ThenAsync = (client, result) => pictures.DrawAsync(client, drops.At(0), options, result, cancel),
                };
            }

            await running.RunAsync(parsed, drops, job, outputs, cancel);
        });
        return command;
    }
}
