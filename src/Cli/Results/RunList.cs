using Spectre.Console;

namespace RisGrpc.Cli.Results;

/// <summary>Shows a server's solves: a live table on a screen, and a line for each change in a pipe.</summary>
internal static class RunList
{
    private const int RunsKept = 200;
    private const int LabelLength = 24;
    private const int RedrawMilliseconds = 100;

    public static async Task ListAsync(IAsyncEnumerable<Run> news, TextWriter output)
    {
        await foreach (var run in news)
        {
            output.WriteLine($"{run.Started:u} #{run.Id} {Names.Of(run.Method)} {Terminal.Printable(run.Domain)}, "
                + $"{run.Cells} cells, {run.Users} users, {run.Elements} elements: {State(run)}, "
                + $"{string.Join(", ", Facts(run))}, {Terminal.Duration(run.ElapsedSeconds)} "
                + Terminal.Printable(run.Label));
        }
    }

    private static IEnumerable<string> Facts(Run run)
    {
        yield return run.BatchSize > 0 ? $"{run.BatchDone} of {run.BatchSize} drops" : $"iteration {run.Iterations}";
        if (run.Objective != Objective.Total)
        {
            yield return $"{Goal.Of(run.Objective).Title} {Value(run, run.ObjectiveValue)}{Without()}";
        }

        yield return $"total load {Total(run)}{(run.Objective == Objective.Total ? Without() : "")}";
        if (run.LowerBound is { } bound)
        {
            yield return $"lower bound {Terminal.Load(bound)}";
        }

        string Without() => run.NoRisObjectiveValue is { } value ? $" (no RIS {Value(run, value)})" : "";
    }

    // A busy server finishes hundreds of solves a second, so the table is redrawn by the clock, not by the news.
    public static Task ShowLiveAsync(IAsyncEnumerable<Run> news, IAnsiConsole screen) =>
        screen.Live(Text.Empty).StartAsync(async display =>
        {
            var runs = new SortedList<ulong, Run>();
            var reading = CollectAsync(news, runs);
            do
            {
                lock (runs)
                {
                    display.UpdateTarget(Table(runs.Values, Math.Max(1, screen.Profile.Height - 6)));
                }

                await Task.WhenAny(reading, Task.Delay(RedrawMilliseconds));
            }
            while (!reading.IsCompleted);
            await reading;
        });

    private static async Task CollectAsync(IAsyncEnumerable<Run> news, SortedList<ulong, Run> runs)
    {
        await foreach (var run in news)
        {
            lock (runs)
            {
                runs[run.Id] = run;
                if (runs.Count > RunsKept)
                {
                    runs.Remove(ByInterest(runs.Values).Last().Id);
                }
            }
        }
    }

    private static IEnumerable<Run> ByInterest(IEnumerable<Run> runs) =>
        runs.OrderByDescending(run => (run.State == RunState.Running, run.Id));

    internal static Table Table(IEnumerable<Run> runs, int rows)
    {
        var table = Terminal.Table("solve", "method", "state", "step", "goal", "no RIS", "cell loads", "time");
        foreach (var run in ByInterest(runs).Take(rows))
        {
            string label = string.Concat(Terminal.Printable(run.Label).EnumerateRunes().Take(LabelLength));
            table.AddRow(
                Markup.Escape($"#{run.Id} {label}"),
                Markup.Escape($"{Names.Of(run.Method)} {Terminal.Printable(run.Domain)}"),
                run.State == RunState.Running ? "[green]running[/]" : State(run),
                run.BatchSize > 0 ? $"{run.BatchDone}/{run.BatchSize}" : $"{run.Iterations}",
                run.Objective == Objective.Total
                    ? Total(run)
                    : $"{Names.Of(run.Objective)} {Value(run, run.ObjectiveValue)}",
                Value(run, run.NoRisObjectiveValue),
                Bars(run.Loads),
                Terminal.Duration(run.ElapsedSeconds));
        }

        return table.Caption(table.Rows.Count == 0 ? "No solves yet. Ctrl-C ends." : "Red: overloaded. Ctrl-C ends.");
    }

    // With many cells, a bar stands for the busiest of several.
    private static string Bars(IReadOnlyList<double> loads) => string.Concat(
        loads.Chunk(Math.Max(1, (loads.Count + 11) / 12)).Select(cells => cells.Max())
            .Select(load => load <= 1 ? $"{"▁▂▃▄▅▆▇█"[(int)Math.Clamp(8 * load, 0, 7)]}" : "[red]█[/]"));

    private static string State(Run run) => run.Termination is { } why ? Names.Of(why) : Names.Of(run.State);

    private static string Total(Run run) => run.Loads.Count == 0 ? "-" : Terminal.Load(run.Loads.Sum());

    private static string Value(Run run, double? value)
    {
        if (value is not { } known)
        {
            return "-";
        }

        var goal = Goal.Of(run.Objective);
        return goal.Unit == "" ? Terminal.Load(known) : goal.Format(known);
    }
}
