using System.Text.Json.Nodes;
using RisGrpc.Cli.Plots;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;
using Spectre.Console;

namespace RisGrpc.Cli.Runs;

/// <summary>One solve of a comparison: its result, or why it was refused.</summary>
internal sealed record Attempt(string Name, List<Iteration> Steps, Result? Result = null, string? Refusal = null);

/// <summary>The results of several methods on one network, and the lower bound that they all share.</summary>
internal sealed record Comparison(Objective Objective, List<Attempt> Trials, Attempt? Bound)
{
    private static readonly Method[] Always =
        [Method.NoRis, Method.Random, Method.Decomposition1, Method.Decomposition2, Method.Ica, Method.Joint];

    private static readonly Method[] ForEveryGoal = [Method.NoRis, Method.Random, Method.Joint, Method.Exhaustive];

    private double? LowerBound => Bound?.Result?.LowerBound;

    public static Task<Comparison> RunAsync(
        Series series,
        Method[] methods,
        SolveOptions options,
        Access access,
        Terminal terminal,
        CancellationToken cancel)
    {
        bool withBound = options.Bound || (options.Objective == Objective.Total && access == Access.Orthogonal);
        return terminal.WithProgressAsync("methods", methods.Length + (withBound ? 1 : 0), async step =>
        {
            async Task<Attempt> TryAsync(string name, SolveOptions own)
            {
                var attempt = new Attempt(name, []);
                try
                {
                    return attempt with { Result = await series.OptimizeAsync(own, attempt.Steps.Add, cancel) };
                }
                catch (InvalidInputException refusal)
                {
                    return attempt with { Refusal = refusal.Message };
                }
                finally
                {
                    step();
                }
            }

            var trials = new List<Attempt>();
            foreach (var method in methods)
            {
                // Restarts are a setting of joint, and no reason to leave the other methods out.
                var own = options with { Method = method, Bound = false };
                own = method == Method.Joint ? own : own with { Restarts = 0 };
                trials.Add(await TryAsync(Names.Of(method), own));
            }

            // Joint takes every feature, so what it refuses is a fault of the input.
            Check(trials.Find(trial => trial.Name == Names.Of(Method.Joint))
                ?? trials.Find(trial => trial.Result is not null) ?? trials[0]);

            // The bound has a solve of its own, from the best answer, so that it adds to no method's time.
            var best = trials.Select(trial => trial.Result).OfType<Result>().MinBy(result => result.TotalLoad)!;
            var proving = options with
            {
                Method = Method.Joint,
                Initial = best.Coefficients.Length > 0 ? best.Coefficients : null,
                Restarts = 0,
                Bound = true,
            };
            var bound = withBound ? await TryAsync("lower bound", proving) : null;
            Check(options.Bound ? bound : null);
            return new Comparison(options.Objective, trials, bound);
        });
    }

    /// <summary>The methods that take the access, the goal and the domains.</summary>
    public static Method[] Applicable(SolveOptions options, Access access)
    {
        bool isOfLoads = options.Objective is Objective.Total or Objective.Max;
        bool isFinite = options.Domains is [_, ..] && options.Domains.All(domain => domain.IsFinite);
        Method[] methods = isFinite ? [.. Always, Method.IcaExhaustive, Method.Exhaustive] : Always;
        return isOfLoads && access == Access.Orthogonal ? methods : [.. methods.Intersect(ForEveryGoal)];
    }

    /// <summary>A gap, with enough digits to tell a small one from none.</summary>
    public static string Percent(double gap) => Math.Abs(gap) < 5e-5 ? "0.00%" : $"{gap:0.00%}";

    public void Print(Terminal terminal)
    {
        var columns = Columns().ToList();
        var table = Terminal.Table(["method", .. columns.Select(column => column.Title)]);
        foreach (var trial in Trials)
        {
            table.AddRow(trial.Result is { } result
                ? [trial.Name, .. columns.Select(column => column.Text(result))]
                : [trial.Name, .. columns.Skip(1).Select(_ => "-"), "refused"]);
        }

        terminal.Results.Write(table);
        if (Bound?.Result is { LowerBound: { } least } proof)
        {
            terminal.Output.WriteLine($"Lower bound, proved in {Terminal.Duration(proof.SolveSeconds)}: no "
                + $"coefficients of the domain give a total load below {Report.Precise(least)}.");
            terminal.Output.WriteLine("The gap is 1 - bound / total load. A gap of 0.00% proves a global optimum.");
        }

        foreach (var refused in Trials.Append(Bound).Where(attempt => attempt?.Refusal is not null))
        {
            string reason = Terminal.Printable(refused!.Refusal!.ReplaceLineEndings("; "));
            terminal.Output.WriteLine($"{refused.Name}: {reason}");
        }
    }

    public PlottedSolve[] Plotted() =>
    [
        .. Trials.Where(trial => trial.Result is not null)
            .Select(trial => new PlottedSolve(trial.Name, trial.Steps, trial.Result!) { LowerBound = LowerBound }),
    ];

    public JsonArray AsJson() => [.. Trials.Select(trial => Json.Of(Variables(trial)))];

    private static void Check(Attempt? needed)
    {
        if (needed?.Refusal is { } reason)
        {
            throw new InputException(reason);
        }
    }

    private static string Marked(Result result, string text) => result.OverloadedCells is [] ? text : $"[red]{text}[/]";

    private IEnumerable<(string Title, Func<Result, string> Text)> Columns()
    {
        var goal = Goal.Of(Objective);
        if (Objective != Objective.Total)
        {
            yield return (goal.Title, result => Marked(result, goal.Format(result.ObjectiveValue)));
            yield return ("over no RIS", result => goal.Change(result.ObjectiveValue, result.NoRisObjectiveValue));
        }

        yield return ("total load", result => Report.Precise(result.TotalLoad));
        if (Objective == Objective.Total)
        {
            yield return ("saving", result => Report.Saving(result.TotalLoad, result.NoRisTotalLoad));
        }

        if (LowerBound is not null)
        {
            yield return ("gap", result => double.IsFinite(result.TotalLoad) ? Percent(Gap(result)) : "-");
        }

        if (Objective != Objective.Max)
        {
            yield return ("busiest cell", result => Marked(result, Terminal.Load(result.Loads.Max())));
        }

        yield return ("time", result => Terminal.Duration(result.SolveSeconds));
        yield return ("termination", result => Names.Of(result.Termination));
    }

    private IEnumerable<Variable> Variables(Attempt trial) =>
    [
        Variable.Of("method", trial.Name),
        .. trial.Result is null ? [Variable.Of("error", trial.Refusal!)] : ResultVariables.Of(trial.Result),
        .. trial.Result is null || LowerBound is not { } least ? Array.Empty<Variable>()
            : [ResultVariables.Number("lower_bound", least), ResultVariables.Number("gap", Gap(trial.Result))],
    ];

    private double Gap(Result result) => result.TotalLoad > 0 ? 1 - LowerBound!.Value / result.TotalLoad : 0;
}
