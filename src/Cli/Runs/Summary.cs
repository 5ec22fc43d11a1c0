using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Results;
using Spectre.Console;

namespace RisGrpc.Cli.Runs;

/// <summary>The finished drops of a Monte Carlo run, for people to read.</summary>
internal static class Summary
{
    public static void Print(Terminal terminal, DropRun run)
    {
        var table = Terminal.Table($"{run.Finished} drops", "least", "median", "greatest", "infinite");
        void Row(string title, string name, Func<double, string> format)
        {
            if (run.Results.Sums(name).Where(value => !double.IsNaN(value)).Order().ToArray() is [_, ..] sorted)
            {
                double median = (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
                int infinite = sorted.Count(double.IsInfinity);
                table.AddRow(title, format(sorted[0]), format(median), format(sorted[^1]), $"{infinite}");
            }
        }

        var objective = Names.Parse<Objective>(run.Results.Texts(ResultVariables.Objective).FirstOrDefault("total"));
        if (objective != Objective.Total)
        {
            var goal = Goal.Of(objective);
            Row(goal.Title, "objective_value", goal.Format);
            Row("without surfaces", "no_ris_objective_value", goal.Format);
        }

        Row("total load", "total_load", Report.Precise);
        if (objective is Objective.Total or Objective.Max)
        {
            Row("without surfaces", "no_ris_total_load", Report.Precise);
        }

        Row("lower bound", "lower_bound", Report.Precise);
        Row("gap", "gap", gap => $"{gap:0.00%}");
        terminal.Results.Write(table);
        int overloaded = run.Results.Sums("overloaded_count").Count(cells => cells > 0);
        terminal.Output.WriteLine($"drops with an overloaded cell: {overloaded}");
        var proofs = run.Results.Texts("proof").Where(proof => proof != Names.Of(Proof.None));
        var endings = run.Results.Texts(ResultVariables.Termination).Concat(proofs.Select(text => $"proved {text}"));
        foreach (var (ending, count) in endings.CountBy(text => text))
        {
            terminal.Output.WriteLine($"{ending}: {count}");
        }
    }

    /// <summary>Warns of the users for whom the loads do not hold as they stand.</summary>
    public static void Coverage(TextWriter writer, DropRun run)
    {
        foreach (var (mask, fate) in new[] { ("unserved", Report.Unserved), ("uncovered", Report.Uncovered) })
        {
            if (run.Results.Sums(mask).Where(users => users > 0).ToArray() is [_, ..] counts)
            {
                writer.WriteLine($"{Notes.Warning}{counts.Sum()} users in {counts.Length} of {run.Finished} drops "
                    + $"{fate}. The variable {mask} marks them.");
            }
        }
    }
}
