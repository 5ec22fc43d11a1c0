using RisGrpc.Cli.Results;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace RisGrpc.Cli.Plots;

/// <summary>One solve to draw, under the name that the legend shows.</summary>
internal sealed record PlottedSolve(string Name, IReadOnlyList<Iteration> Iterations, Evaluation Outcome)
{
    public Goal Goal => Goal.Of((Outcome as Result)?.Objective ?? Objective.Total);

    /// <summary>In the goal's own unit. A 1.0 server sends none.</summary>
    public double Value =>
        Outcome is Result { ObjectiveValue: not double.NaN and var value } ? value : Outcome.TotalLoad;

    /// <summary>The value to four digits, with its unit.</summary>
    public string Figure => Goal.Format(double.Parse($"{Value:G4}", provider: null))
        + (Outcome is Result { Termination: Termination.CapUnreachable } ? ", over the cap" : "");

    /// <summary>A bound that holds for this solve, from it or from another of the same network.</summary>
    public double? LowerBound { get; init; } = (Outcome as Result)?.LowerBound;
}

/// <summary>Draws the goal and the load of each cell, for one or several solves of a network.</summary>
internal static class SolvePlot
{
    public static void Save(Destination file, params IReadOnlyList<PlottedSolve> solves) =>
        Canvas.Save(file, GoalPlot.Draw(solves), CellLoads(solves));

    private static Plot CellLoads(IReadOnlyList<PlottedSolve> solves)
    {
        double[] busiest = [.. solves.Select(solve => solve.Outcome.Loads.Append(1).Max()).Where(double.IsFinite)];
        double highest = busiest.Append(1).Max();
        double top = Math.Min(highest, 2 * busiest.Append(highest).Min());
        string title = top < highest ? $"Load of each cell (cut off at {top:G3})" : "Load of each cell";
        var plot = Canvas.Panel(title, "Cell, counted from 0", "Load");
        double width = 0.8 / solves.Count;
        foreach (var (index, solve) in solves.Index())
        {
            bool finite = double.IsFinite(solve.Outcome.TotalLoad);
            string name = $"{solve.Name}: {solve.Figure}";
            plot.Legend.ManualItems.Add(new LegendItem { LabelText = name, FillColor = Canvas.Colour(index) });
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
