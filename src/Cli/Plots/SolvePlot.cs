using ScottPlot;
using ScottPlot.TickGenerators;

namespace RisGrpc.Cli.Plots;

/// <summary>One solve to draw, under the name that the legend shows.</summary>
internal sealed record PlottedSolve(string Name, IReadOnlyList<Iteration> Iterations, Evaluation Outcome);

/// <summary>Draws the convergence and the load of each cell, for one or several solves of a network.</summary>
internal static class SolvePlot
{
    public static void Save(string path, params IReadOnlyList<PlottedSolve> solves) =>
        Canvas.Save(path, Convergence(solves), CellLoads(solves));

    private static Plot Convergence(IReadOnlyList<PlottedSolve> solves)
    {
        var plot = Canvas.Panel("Convergence (dashed: the result)", "Iteration", "Total load");
        foreach (var (index, solve) in solves.Index())
        {
            Coordinates[] points =
            [
                .. solve.Iterations.Where(step => double.IsFinite(step.TotalLoad))
                    .Select(step => new Coordinates(step.Number, step.TotalLoad)),
            ];
            if (points is not [])
            {
                var curve = plot.Add.Scatter(points, Canvas.Colour(index));
                (curve.LineWidth, curve.MarkerSize) = (2, points.Length <= 60 ? 6 : 0);
            }

            if (double.IsFinite(solve.Outcome.TotalLoad))
            {
                plot.Add.HorizontalLine(solve.Outcome.TotalLoad, 1, Canvas.Colour(index), LinePattern.Dashed);
            }
        }

        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        plot.Axes.AutoScale();

        // A baseline far above would flatten the curves. The legend still gives its total.
        double[] totals =
        [
            .. solves.Where(solve => solve.Iterations.Count > 0)
                .SelectMany(solve => solve.Iterations.Select(step => step.TotalLoad).Append(solve.Outcome.TotalLoad))
                .Where(double.IsFinite),
        ];
        if (totals is not [] && totals.Max() - totals.Min() is > 0 and double span)
        {
            plot.Axes.SetLimitsY(totals.Min() - 0.08 * span, totals.Max() + 0.08 * span);
        }

        plot.Axes.SetLimitsX(0, 1 + solves.Max(solve => solve.Iterations is [.., var last] ? last.Number : 1));
        return plot;
    }

    private static Plot CellLoads(IReadOnlyList<PlottedSolve> solves)
    {
        double[] busiest = [.. solves.Select(solve => solve.Outcome.Loads.Append(1).Max()).Where(double.IsFinite)];
        double highest = busiest.Append(1).Max(), top = Math.Min(highest, 2 * busiest.Append(highest).Min());
        string title = top < highest ? $"Load of each cell (cut off at {top:G3})" : "Load of each cell";
        var plot = Canvas.Panel(title, "Cell, counted from 0", "Load");
        double width = 0.8 / solves.Count;
        foreach (var (index, solve) in solves.Index())
        {
            bool finite = double.IsFinite(solve.Outcome.TotalLoad);
            string name = finite ? $"{solve.Name}: {solve.Outcome.TotalLoad:G4}" : $"{solve.Name}: infinite";
            plot.Legend.ManualItems.Add(new() { LabelText = name, FillColor = Canvas.Colour(index) });
            if (finite)
            {
                plot.Add.Bars(solve.Outcome.Loads.Select((load, cell) => new Bar
                {
                    Position = cell - 0.4 + width * (index + 0.5),
                    Value = load,
                    Size = width,
                    FillColor = Canvas.Colour(index),
                    LineWidth = 0,
                }).ToList());
            }
        }

        plot.Add.HorizontalLine(1, 1.5f, Colors.Black, LinePattern.Dotted).LegendText = "full";
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        plot.Axes.SetLimits(-0.6, solves[0].Outcome.Loads.Length - 0.4, 0, top < highest ? top : 1.05 * top);
        return plot;
    }
}
