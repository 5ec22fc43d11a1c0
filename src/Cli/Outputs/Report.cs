using RisGrpc.Cli.Inputs;
using Spectre.Console;

namespace RisGrpc.Cli.Outputs;

/// <summary>Results and progress for people to read.</summary>
internal static class Report
{
    private const int MaxCellsInALine = 8;
    private const int UnthinnedIterations = 30;

    public static void Reading(TextWriter writer, Drops drops)
    {
        foreach (string line in drops.Notes.Prepend($"Read {drops}."))
        {
            writer.WriteLine(Terminal.Printable(line));
        }
    }

    /// <summary>Prints each iteration as it comes, and in a long solve a few a second.</summary>
    public static Action<Iteration> Progress(TextWriter writer)
    {
        double printed = 0;
        return step =>
        {
            if (step.Number <= UnthinnedIterations || step.ElapsedSeconds >= printed + 0.25)
            {
                printed = step.ElapsedSeconds;
                string loads = step.Loads.Length <= MaxCellsInALine
                    ? $"loads {string.Join(' ', step.Loads.Select(Terminal.Load))}"
                    : $"busiest {Terminal.Load(step.Loads.Max())}";
                writer.WriteLine($"iteration {step.Number,3}  total {Terminal.Load(step.TotalLoad)}  "
                    + $"change {step.Change:0.0e+00}  {loads}");
            }
        };
    }

    public static void Outcome(TextWriter writer, Evaluation outcome)
    {
        void Line(string name, string value) => writer.WriteLine($"{name,-18}{value}");
        Line("total load", Precise(outcome.TotalLoad));
        Line("without surfaces", Precise(outcome.NoRisTotalLoad));
        Line("saving", Saving(outcome.TotalLoad, outcome.NoRisTotalLoad));
        foreach (var (index, loads) in outcome.Loads.Chunk(MaxCellsInALine).Index())
        {
            Line(index == 0 ? "cell loads" : "", string.Join(' ', loads.Select(Terminal.Load)));
        }

        Line("overloaded cells", outcome.OverloadedCells is []
            ? "none"
            : $"{string.Join(' ', outcome.OverloadedCells)} (counted from 0)");
        if (outcome is { Headroom: { } headroom, MarginalCost: { } costs })
        {
            Line("headroom", $"{Precise(headroom)} times the demand");
            Line("costliest user", double.IsFinite(outcome.TotalLoad)
                ? $"{Array.IndexOf(costs, costs.Max())} (counted from 0), at {costs.Max():0.000e+0} for one more bit/s"
                : "-");
        }

        if (outcome is Result result)
        {
            Line("termination", $"{Names.Of(result.Termination)} after {result.Iterations} "
                + $"iteration{(result.Iterations == 1 ? "" : "s")} and {Terminal.Duration(result.SolveSeconds)}");
        }
    }

    public static void Summary(Terminal terminal, DropRun run)
    {
        double[] Column(string name) => [.. run.Column(name).Select(variable => variable.Numbers!().ToArray()[0].Real)];
        var table = Terminal.Table($"{run.Finished} drops", "least", "median", "greatest", "infinite");
        foreach (var (title, name) in new[] { ("total load", "total_load"), ("without surfaces", "no_ris_total_load") })
        {
            double[] sorted = [.. Column(name).Order()];
            double median = (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
            table.AddRow(
                title, Precise(sorted[0]), Precise(median), Precise(sorted[^1]), $"{sorted.Count(double.IsInfinity)}");
        }

        terminal.Results.Write(table);
        int overloaded = Column("overloaded_count").Count(cells => cells > 0);
        terminal.Output.WriteLine($"drops with an overloaded cell: {overloaded}");
        foreach (var (reason, count) in run.Column(ResultVariables.Termination).CountBy(text => text.Text!()[0]))
        {
            terminal.Output.WriteLine($"{reason}: {count}");
        }
    }

    public static string Saving(double total, double without) =>
        double.IsFinite(total + without) && without > 0 ? $"{1 - (total / without):0.0%}" : "-";

    public static string Precise(double load) => double.IsFinite(load) ? $"{load:G6}" : "infinite";
}
