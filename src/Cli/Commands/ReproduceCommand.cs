using System.CommandLine;
using RisGrpc.Cli.Flags;
using RisGrpc.Cli.Paper;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Commands;

/// <summary>Redraws the paper's result figures, and sets its headline numbers beside the measured ones.</summary>
internal static class ReproduceCommand
{
    private const int MostDrops = 10_000;

    public static Command Create(Terminal terminal)
    {
        var folder = new Option<string>("--out") { Description = "The folder to write to.", Required = true };
        var drops = new Option<int>("--drops")
        {
            Description = "Random networks behind each point.",
            DefaultValueFactory = _ => 41,
        };
        var seed = new Option<ulong>("--seed") { Description = "The first drop's seed.", DefaultValueFactory = _ => 0 };
        var command = new Command("reproduce", "Redraw the paper's Figs. 2 to 6 as pictures and CSV.")
        {
            folder, drops, seed,
        };
        var connection = new ConnectionFlags(command);
        command.SetAction(async (parsed, cancel) =>
        {
            var path = parsed.GetRequiredValue(folder);
            var count = parsed.GetValue(drops);
            if (count is < 1 or > MostDrops)
            {
                throw new InputException($"--drops: is {count}, but must be from 1 to {MostDrops}");
            }

            if (path is "" || File.Exists(path))
            {
                throw new InputException($"--out: '{path}' is not a folder");
            }

            Directory.CreateDirectory(path);
            var outputs = connection.CloseInputs(parsed, null);
            var reproduction = new Reproduction(path, outputs);
            await using var server = await connection.ConnectAsync(parsed, cancel);
            var campaign = new Campaign(Figures.Experiments, parsed.GetValue(seed), count);
            var trials = await terminal.WithProgressAsync(
                "Solving", campaign.Steps, step => campaign.RunAsync(server.Client, step, cancel));
            await outputs.WhileWritingAsync(terminal, () => Task.Run(() => reproduction.Report(trials, terminal)));
        });
        return command;
    }
}
