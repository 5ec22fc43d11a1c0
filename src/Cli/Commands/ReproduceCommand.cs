using System.CommandLine;
using RisGrpc.Cli.Outputs;
using RisGrpc.Cli.Paper;
using RisGrpc.Cli.Plots;
using RisGrpc.Formats;
using Spectre.Console;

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
        var connection = new ConnectionOptions(command);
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
            var files = Figures.FileNames.SelectMany(name => new[] { $"{name}.csv", $"{name}.png" })
                .Concat(["claims.csv", "drops.csv"])
                .ToDictionary(name => name, name => outputs.Add("--out", Path.Combine(path, name)));
            await using var server = await connection.ConnectAsync(parsed, cancel);
            var campaign = new Campaign(Figures.Experiments, parsed.GetValue(seed), count);
            var trials = await terminal.WithProgressAsync(
                "Solving", campaign.Steps, step => campaign.RunAsync(server.Client, step, cancel));
            await outputs.WhileWritingAsync(terminal, () => Task.Run(() => Report(trials, path, files, terminal)));
        });
        return command;
    }

    private static void Report(Trials trials, string folder, Dictionary<string, Destination> files, Terminal terminal)
    {
        foreach (var figure in Figures.From(trials))
        {
            Tables.Write(files[$"{figure.Name}.csv"], figure);
            FigurePlot.Save(files[$"{figure.Name}.png"], figure);
        }

        var claims = Claim.From(trials);
        Tables.Write(files["claims.csv"], claims);
        Tables.Write(files["drops.csv"], trials);

        var table = Terminal.Table("claim", "paper", "median", "quartiles");
        foreach (var (name, paper, band) in claims)
        {
            table.AddRow(name, Percent(paper), Percent(band.Median), $"{Percent(band.Lower)} to {Percent(band.Upper)}");
        }

        terminal.Results.Write(table);
        terminal.Output.WriteLine("Wrote fig2 to fig6 (.png and .csv), claims.csv and drops.csv to "
            + $"{Terminal.Printable(folder)}.");
    }

    // Adding 0 turns a rounded -0.0 into 0.0.
    private static string Percent(double value) => $"{Math.Round(value, 1) + 0.0:0.0}%";
}
