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

    public bool IsPrecoded => Outcome is Result { Precoders: not null };

    /// <summary>The value to four digits, with its unit.</summary>
    public string Figure => Goal.Format(double.Parse($"{Value:G4}", provider: null))
        + (Outcome is Result { Termination: Termination.CapUnreachable } ? ", over the cap" : "");

    /// <summary>A bound that holds for this solve, from it or from another of the same network.</summary>
    public double? LowerBound { get; init; } = (Outcome as Result)?.LowerBound;
}

/// <summary>Draws the goal and the load of each cell, for one or several solves of a network.</summary>
internal static class SolvePlot
{
    public static void Save(Destination file, params IReadOnlyList<PlottedSolve> solves)
    {
        // Under these goals every cell is full, and the precoders choose which users get a rate.
        bool showsRates = solves[^1] is
        {
            IsPrecoded: true,
            Outcome: Result { Objective: Objective.SumRate or Objective.ProportionalFair },
        };
        Canvas.Save(file, GoalPlot.Draw(solves), showsRates ? UserRates(solves) : CellLoads(solves));
    }

    private static Plot UserRates(IReadOnlyList<PlottedSolve> solves)
    {
        double highest = solves.Max(solve => solve.Outcome.UserRates.Max());
        var (scale, unit) = highest >= 1e6 ? (1e6, "Mbit/s") : (1, "bit/s");
        var plot = Canvas.Panel("Rate of each user", "User, counted from 0", $"Rate ({unit})");
        AddBars(plot, solves, outcome => outcome.UserRates.Select(rate => rate / scale));
        double top = highest > 0 ? 1.05 * highest / scale : 1;
        plot.Axes.SetLimits(-0.6, solves[0].Outcome.UserRates.Length - 0.4, 0, top);
        return plot;
    }

    private static Plot CellLoads(IReadOnlyList<PlottedSolve> solves)
    {
        double[] busiest = [.. solves.Select(solve => solve.Outcome.Loads.Append(1).Max()).Where(double.IsFinite)];
        double highest = busiest.Append(1).Max();
        double top = Math.Min(highest, 2 * busiest.Append(highest).Min());
        string title = top < highest ? $"Load of each cell (cut off at {top:G3})" : "Load of each cell";
        var plot = Canvas.Panel(title, "Cell, counted from 0", "Load");
        AddBars(plot, solves, outcome => outcome.Loads);
        plot.Add.HorizontalLine(1, 1.5f, Colors.Black, LinePattern.Dotted).LegendText = "full";
        plot.Axes.SetLimits(-0.6, solves[0].Outcome.Loads.Length - 0.4, 0, top < highest ? top : 1.05 * top);
        return plot;
    }

    private static void AddBars(
        Plot plot, IReadOnlyList<PlottedSolve> solves, Func<Evaluation, IEnumerable<double>> heights)
    {
        double width = 0.8 / solves.Count;
        foreach (var (index, solve) in solves.Index())
        {
            bool finite = double.IsFinite(solve.Outcome.TotalLoad);
            string name = $"{solve.Name}: {solve.Figure}";
            plot.Legend.ManualItems.Add(new LegendItem { LabelText = name, FillColor = Canvas.Colour(index) });
            if (finite)
            {
                plot.Add.Bars(heights(solve.Outcome).Select((height, position) => new Bar
                {
                    Position = position - 0.4 + width * (index + 0.5),
                    Value = height,
                    Size = width,
                    FillColor = Canvas.Colour(index),
                    LineWidth = 0,
                }).ToList());
            }
        }

        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
    }
}
