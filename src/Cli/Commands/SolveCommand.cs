using System.CommandLine;
using RisGrpc.Cli.Inputs;
using RisGrpc.Cli.Outputs;
using RisGrpc.Cli.Plots;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Commands;

/// <summary>Finds the coefficients of the networks in some files.</summary>
internal static class SolveCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("solve", "Find the coefficients for a network in a file.");
        var solving = AddSolveFlags(command);
        var network = new NetworkFlags(command, solving);
        var runner = new Runner(command, terminal);
        var plot = PlotFlag(command);
        var map = new Option<string>("--map")
        {
            HelpName = "file",
            Description = "Draw the cells by load, before and after, in a .png file. Needs cell_positions.",
        };
        command.Options.Add(map);
        command.SetAction(async (parsed, cancel) =>
        {
            using var sources = network.Open(parsed);
            var drops = network.Read(parsed, sources);
            var optionsOf = solving.Read(drops);
            var sites = parsed.GetValue(map) is null || drops.AreMany ? null : Sites.Read(sources, drops);
            var outputs = runner.CloseInputs(parsed, sources);
            var picture = Picture(parsed, plot, drops, outputs);
            var chart = Picture(parsed, map, drops, outputs);
            var options = optionsOf(0);
            var steps = new List<Iteration>();
            var onIteration = terminal.OnIteration;
            if (picture is not null)
            {
                onIteration += steps.Add;
            }

            var notes = runner.Notes(parsed);
            if (notes != TextWriter.Null)
            {
                onIteration += Report.Progress(notes, options.Objective);
            }

            async Task DrawAsync(RisClient client, Evaluation result)
            {
                var without = options.Objective is Objective.Total
                    ? await client.EvaluateAsync(drops.At(0), cancellationToken: cancel)
                    : await client.OptimizeAsync(drops.At(0), WithoutSurfaces(options), null, cancel);
                if (picture is not null)
                {
                    var solved = new PlottedSolve(Names.Of(options.Method), steps, result);
                    string before = options.Reassociate ? "no-ris, given cells" : Names.Of(Method.NoRis);
                    SolvePlot.Save(picture, new PlottedSolve(before, [], without), solved);
                }

                if (chart is not null)
                {
                    MapPlot.Save(chart, sites!, without, result);
                }
            }

            var job = Job.Solving(drops, optionsOf, onIteration);
            job = (picture ?? chart) is null ? job : job with { ThenAsync = DrawAsync };
            await runner.RunAsync(parsed, drops, job, outputs, cancel);
        });
        return command;
    }

    public static SolveFlags AddSolveFlags(Command command)
    {
        var first = new FlagTable<SolveOptions>(command, Settings.Solve);
        first.Choice<Method>("--method", "Default: joint.", (options, name) => options with { Method = name });
        first.Add(EvaluateCommand.SensitivityFlag(), (options, _) => options with { Sensitivity = true });
        return new SolveFlags(command, first);
    }

    public static Option<string> PlotFlag(Command command)
    {
        var plot = new Option<string>("--plot")
        {
            HelpName = "file",
            Description = "Draw the goal at each iteration and the load of each cell in a .png file.",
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

    /// <summary>Fails now, before any work is done, if the picture could not be saved.</summary>
    public static Destination? Picture(ParseResult parsed, Option<string> flag, Drops drops, Destinations outputs)
    {
        if (parsed.GetValue(flag) is not { } path)
        {
            return null;
        }

        if (!path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"cannot draw '{path}': give a name that ends in .png");
        }

        CheckSingle(drops, $"{flag.Name} draws");
        return outputs.Add(flag.Name, path);
    }

    private static SolveOptions WithoutSurfaces(SolveOptions options) => new()
    {
        Method = Method.NoRis,
        Objective = options.Objective,
        Weights = options.Weights,
        MaxLoad = options.MaxLoad,
    };
}
