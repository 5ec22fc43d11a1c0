using ScottPlot;
using ScottPlot.TickGenerators;

namespace RisGrpc.Cli.Plots;

/// <summary>Draws the goal at each iteration, with its value without surfaces and its lower bound.</summary>
internal static class GoalPlot
{
    /// <summary>A level further from the curves than this many times their height would flatten them.</summary>
    private const double MaxLevelDistance = 5;

    /// <summary>Curves that vary by less than this share of their value are shown as flat.</summary>
    private const double Flat = 1e-3;

    private static readonly Color Current = Color.FromHex("#e08a00");
    private static readonly Color Best = Color.FromHex("#2a6fd0");
    private static readonly Color Bound = Color.FromHex("#1d8a4a");

    private static readonly Dictionary<Stage, (string Label, string Colour)> Stages = new()
    {
        [Stage.Feasibility] = ("reaching finite loads", "#fbe0dd"),
        [Stage.Continuous] = ("continuous", "#eef4fd"),
        [Stage.Relaxed] = ("relaxed, to be rounded", "#fdf1d6"),
        [Stage.Discrete] = ("discrete states", "#dce9fb"),
        [Stage.Association] = ("moving users", "#ece0f7"),
        [Stage.Bound] = ("proving the bound", "#def3e4"),
    };

    /// <summary>One solve is drawn with its stages. Of several, each has only its best value so far.</summary>
    public static Plot Draw(IReadOnlyList<PlottedSolve> solves)
    {
        var last = solves[^1];
        var moving = solves.Where(solve => solve.Iterations.Count > 0).ToArray();
        var (scale, unit) = last is { Goal.Unit: "bit/s", Value: >= 1e6 } ? (1e6, "Mbit/s") : (1, last.Goal.Unit);
        string label = unit == "" ? last.Goal.Title : $"{last.Goal.Title} ({unit})";
        var plot = Canvas.Panel(moving.Length > 1 ? "Best so far" : "Goal", "Iteration", Canvas.Capitalised(label));
        if (moving is [var only])
        {
            MarkStages(plot, only.Iterations);
            Curve(plot, only, step => ValueOf(step) / scale, Current, "current", 1.5f);
            Curve(plot, only, step => step.BestObjectiveValue / scale, Best, "best so far", 3);
            Curve(plot, only, step => step.LowerBound ?? double.NaN, Bound, "", 2);
        }

        foreach (var (index, solve) in solves.Index().Where(_ => moving.Length > 1))
        {
            Curve(plot, solve, step => BestOf(step) / scale, Canvas.Colour(index), solve.Name, 2);
        }

        // A further start may begin far away, and is cut off.
        var firstStart = moving is [_] ? moving[0].Iterations.Where(step => step.Start == 0).Select(ValueOf) : [];
        var shown = moving.SelectMany(solve => solve.Iterations.Select(BestOf)).Concat(firstStart)
            .Concat([last.Value, last.LowerBound ?? double.NaN]).Where(double.IsFinite).ToList();
        double without = last.Outcome is Result { NoRisObjectiveValue: not double.NaN and var own } ? own
            : last.Outcome.NoRisTotalLoad;
        if (last.IsPrecoded && double.IsFinite(without + last.Value) && without != last.Value)
        {
            // The first precoders may be far worse than those without surfaces, and are cut off too.
            shown.RemoveAll(value => Math.Abs(value - last.Value) > MaxLevelDistance * Math.Abs(without - last.Value));
        }

        double span = shown is [] ? 0 : shown.Max() - shown.Min();
        bool isNear = double.IsFinite(without) && shown.All(value =>
            span <= Flat * Math.Abs(value) || Math.Abs(value - without) <= MaxLevelDistance * span);
        if (isNear)
        {
            shown.Add(without);
        }

        string remark = isNear || !double.IsFinite(without) ? "" : ", off the scale";
        Level(plot, without / scale, Colors.Gray, $"no RIS: {Canvas.Figure(without / scale)}{remark}");
        if (last.LowerBound is { } bound)
        {
            Level(plot, bound, Bound, $"lower bound: {bound:G4}");
        }

        var (bottom, top) = shown is [] ? (0, 1) : (shown.Min() / scale, shown.Max() / scale);
        double margin = 0.06 * (top > bottom ? top - bottom : Math.Max(Math.Abs(top), 1e-9));
        int count = moving.Select(solve => solve.Iterations[^1].Number).Append(1).Max();
        plot.Axes.SetLimits(0.5, count + 0.5, bottom - margin, top + margin);
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        plot.ShowLegend(Edge.Right);
        return plot;
    }

    // A 1.0 server sends only the total load.
    private static double ValueOf(Iteration step) => step.Stage == default ? step.TotalLoad : step.ObjectiveValue;

    private static double BestOf(Iteration step) => step.Stage == default ? step.TotalLoad : step.BestObjectiveValue;

    private static void Curve(
        Plot plot, PlottedSolve solve, Func<Iteration, double> value, Color colour, string name, float width)
    {
        Coordinates[] points =
        [
            .. solve.Iterations.Select(step => new Coordinates(step.Number, value(step)))
                .Where(point => double.IsFinite(point.Y)),
        ];
        if (points is not [])
        {
            var curve = plot.Add.Scatter(points, colour);
            curve.LineWidth = width;
            curve.MarkerSize = points.Length <= 60 ? 6 : 0;
            curve.LegendText = name;
        }
    }

    private static void Level(Plot plot, double value, Color colour, string label)
    {
        if (double.IsFinite(value))
        {
            plot.Add.HorizontalLine(value, 1.5f, colour, LinePattern.Dashed).LegendText = label;
        }
        else
        {
            plot.Legend.ManualItems.Add(new LegendItem { LabelText = label });
        }
    }

    private static void MarkStages(Plot plot, IReadOnlyList<Iteration> steps)
    {
        HashSet<string> listed = [];
        string Once(string label)
        {
            bool isNew = listed.Add(label);
            return isNew ? label : "";
        }

        int first = 0;
        for (int end = 1; end <= steps.Count; end++)
        {
            if (end < steps.Count && steps[end].Stage == steps[first].Stage)
            {
                continue;
            }

            if (Stages.TryGetValue(steps[first].Stage, out var stage))
            {
                var band = plot.Add.HorizontalSpan(steps[first].Number - 0.5, steps[end - 1].Number + 0.5);
                band.FillColor = Color.FromHex(stage.Colour);
                band.LineWidth = 0;
                band.LegendText = Once(stage.Label);
            }

            first = end;
        }

        foreach (var (_, step) in steps.Zip(steps.Skip(1)).Where(pair => pair.Second.Start > pair.First.Start))
        {
            plot.Add.VerticalLine(step.Number - 0.5, 0.5f, Colors.Gray).LegendText = Once("a further start");
        }

        plot.Grid.IsBeneathPlottables = false;
    }
}
