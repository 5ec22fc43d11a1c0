using System.Numerics;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;

namespace RisGrpc.Cli.Results;

/// <summary>Results and progress for people to read.</summary>
internal static class Report
{
    public const string Unserved = "have no path and get no service";
    public const string Uncovered = "lie under the lowest SINR of the rate curve, where a real link would fail";

    private const int MaxCellsInALine = 8;
    private const int MaxListed = 64;
    private const int UnthinnedIterations = 30;

    public static void Reading(TextWriter writer, Drops drops, bool onlyWarnings = false)
    {
        foreach (string line in onlyWarnings ? drops.Notes.Warnings : drops.Notes.Lines.Prepend($"Read {drops}."))
        {
            writer.WriteLine(Terminal.Printable(line));
        }

        foreach (var file in drops.Arguments)
        {
            if (!file.WasRead)
            {
                writer.WriteLine(Terminal.Printable($"{Notes.Warning}nothing in {file.Path} is used. "
                    + "Give it to the flag that it is meant for."));
            }
        }
    }

    /// <summary>Prints each iteration as it comes, and in a long solve a few a second.</summary>
    public static Action<Iteration> Progress(TextWriter writer, Objective objective = Objective.Total)
    {
        double printed = 0;
        var goal = Goal.Of(objective);
        var seen = new HashSet<(Stage, bool IsRestart)>();
        string Value(double value) => goal.Unit == "" ? Terminal.Load(value) : goal.Format(value);
        return step =>
        {
            bool isNewStage = seen.Add((step.Stage, step.Start > 0));
            if (!isNewStage && step.Number > UnthinnedIterations && step.ElapsedSeconds < printed + 0.25)
            {
                return;
            }

            printed = step.ElapsedSeconds;
            string?[] columns =
            [
                $"iteration {step.Number,3}",
                step.Stage == Stage.Unknown ? null : $"{Names.Of(step.Stage),-11}",
                step.Start == 0 ? null : $"restart {step.Start}",
                objective == Objective.Total ? null : $"{goal.Title} {Value(step.ObjectiveValue)}",
                $"total {Terminal.Load(step.TotalLoad)}",
                step.Start == 0 || step.Stage == Stage.Bound ? null : $"best {Value(step.BestObjectiveValue)}",
                step.LowerBound is { } bound ? $"lower bound {Terminal.Load(bound)}" : $"change {step.Change:0.0e+00}",
                step.Loads.Length <= MaxCellsInALine
                    ? $"loads {string.Join(' ', step.Loads.Select(Terminal.Load))}"
                    : $"busiest {Terminal.Load(step.Loads.Max())}",
            ];
            writer.WriteLine(string.Join("  ", columns.OfType<string>()));
        };
    }

    /// <param name="writer">Standard output.</param>
    /// <param name="outcome">A result, or only an evaluation.</param>
    /// <param name="choseCells">Whether the server chose the users' cells.</param>
    public static void Outcome(TextWriter writer, Evaluation outcome, bool choseCells = false)
    {
        void Line(string name, string value) => writer.WriteLine($"{name,-18}{value}");
        void InRows(string name, IEnumerable<string> values)
        {
            foreach (var (index, some) in values.Chunk(MaxCellsInALine).Index())
            {
                Line(index == 0 ? name : "", string.Join(' ', some));
            }
        }

        var result = outcome as Result;
        var objective = result?.Objective ?? Objective.Total;
        if (result is not null && objective != Objective.Total)
        {
            var goal = Goal.Of(objective);
            Line(goal.Title, goal.Format(result.ObjectiveValue));
            Line("without surfaces", goal.Format(result.NoRisObjectiveValue));
            Line("change", goal.Change(result.ObjectiveValue, result.NoRisObjectiveValue));
        }

        Line("total load", Precise(outcome.TotalLoad));
        if (objective is Objective.Total or Objective.Max)
        {
            Line("without surfaces", Precise(outcome.NoRisTotalLoad));
            Line("saving", Saving(outcome.TotalLoad, outcome.NoRisTotalLoad));
        }

        InRows("cell loads", outcome.Loads.Select(Terminal.Load));
        if (objective == Objective.Energy || result?.Precoders is not null)
        {
            InRows("cell powers (W)", outcome.TxPower.Select(watts => $"{watts:G4}"));
        }

        if (result?.Precoders is not null && objective is Objective.SumRate or Objective.ProportionalFair)
        {
            InRows("rates (bit/s)", outcome.UserRates.Select(rate => $"{rate:G4}"));
        }

        if (choseCells)
        {
            InRows("users per cell", outcome.Loads.Select((_, cell) => $"{outcome.ServingCell.Count(cell)}"));
        }

        Line("overloaded cells", outcome.OverloadedCells is [] ? "none" : Listed(outcome.OverloadedCells));
        foreach (var (name, value) in Extras(outcome).Concat(result is null ? [] : Ending(result)))
        {
            Line(name, value);
        }
    }

    /// <summary>Warns of the users for whom the loads do not hold as they stand.</summary>
    public static void Coverage(TextWriter writer, Evaluation outcome, string subject = "")
    {
        (int[] Users, string Fate)[] lists = [(outcome.UnservedUsers, Unserved), (outcome.UncoveredUsers, Uncovered)];
        foreach (var (users, fate) in lists.Where(list => list.Users is not []))
        {
            writer.WriteLine(
                $"{Notes.Warning}{subject}{users.Length} of {outcome.Sinr.Length} users {fate}: {Listed(users)}.");
        }
    }

    public static string Saving(double total, double without) =>
        double.IsFinite(total + without) && without > 0 ? $"{1 - (total / without):0.0%}" : "-";

    public static string Precise(double load) => double.IsFinite(load) ? $"{load:G6}" : "infinite";

    private static IEnumerable<(string Name, string Value)> Extras(Evaluation outcome)
    {
        if (outcome is { Headroom: { } headroom, MarginalCost: { } costs })
        {
            yield return ("headroom", $"{Precise(headroom)} times the demand");
            yield return ("costliest user", double.IsFinite(outcome.TotalLoad)
                ? $"{Array.IndexOf(costs, costs.Max())} (counted from 0), at {costs.Max():0.000e+0} for one more bit/s"
                : "-");
        }

        if (outcome is Result { Precoders: not null })
        {
            yield return ("precoders", "--out and --json hold them");
        }

        if (outcome.Gradient?.Cast<Complex>() is { } gradient)
        {
            double norm = Math.Sqrt(gradient.Sum(slope => slope.Magnitude * slope.Magnitude));
            yield return ("gradient", double.IsNaN(norm) ? "-" : $"of norm {norm:G6}; --out and --json hold it whole");
        }
    }

    private static IEnumerable<(string Name, string Value)> Ending(Result result)
    {
        static string Counted(int count, string thing) => $"{count} {thing}{(count == 1 ? "" : "s")}";
        if (result.LowerBound is { } bound)
        {
            string gap = result.Gap is >= 0 and <= 1 ? $", a gap of {result.Gap:0.00%}" : "";
            yield return ("lower bound", Precise(bound) + gap);
        }

        if (result.Proof != Proof.None)
        {
            yield return ("proved", result.Proof == Proof.GlobalOptimum
                ? "this is a global optimum"
                : "no coefficients of the domain keep the caps");
        }

        yield return ("termination", $"{Names.Of(result.Termination)} after {Counted(result.Iterations, "iteration")}"
            + (result.Starts > 1 ? $" in {result.Starts} starts" : "")
            + $" and {Terminal.Duration(result.SolveSeconds)}");
        if (result.StopReason != StopReason.Unknown)
        {
            yield return ("stop reason", Names.Of(result.StopReason)
                + (result.Stationarity is { } norm ? $", at a stationarity of {norm:0.0e+00}" : ""));
        }
    }

    private static string Listed(int[] indices) => string.Join(' ', indices.Take(MaxListed))
        + $"{(indices.Length > MaxListed ? " ..." : "")} (counted from 0)";
}
