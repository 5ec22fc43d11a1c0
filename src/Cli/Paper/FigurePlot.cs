using RisGrpc.Cli.Plots;
using RisGrpc.Cli.Results;
using ScottPlot;

namespace RisGrpc.Cli.Paper;

/// <summary>
/// Draws a figure: medians as lines, quartiles as bands, the paper's points as rings, bounds as triangles.
/// </summary>
internal static class FigurePlot
{
    // A method that has stopped changes its loads by 0, which has no logarithm.
    private const double SmallestLogarithm = -11;

    public static void Save(Destination file, Figure figure)
    {
        Curve[] curves = [.. figure.Panels.SelectMany(panel => panel.Curves)];
        List<string> names = [.. curves.Select(curve => curve.Name).Distinct()];
        Plot[] plots = [.. figure.Panels.Select(panel => Draw(panel, figure.XLabel, names))];
        plots[^1].Legend.ManualItems.AddRange(Key(curves));
        Canvas.Save(file, plots);
    }

    private static LineStyle Line(int index) => new()
    {
        Color = Canvas.Colour(index),
        Width = 2.2f,
        Pattern = index % 2 == 1 ? LinePattern.DenselyDashed : LinePattern.Solid,
    };

    private static Plot Draw(Panel panel, string xLabel, List<string> names)
    {
        var plot = Canvas.Panel(panel.Title, xLabel, panel.YLabel);
        double Scaled(double value) => panel.Logarithmic ? Math.Max(Math.Log10(value), SmallestLogarithm) : value;

        // The axes fit the medians and the paper's points. Heavy tails run off the picture; the CSV file has them.
        var points = panel.Curves.SelectMany(curve => curve.Points).ToArray();
        double[] shown =
        [
            .. points.SelectMany(point => new[] { point.Band.Median, point.Paper ?? point.Band.Median })
                .Select(Scaled).Where(double.IsFinite).DefaultIfEmpty(0),
        ];
        double margin = Math.Max(0.1 * (shown.Max() - shown.Min()), 0.01);
        var bottom = shown.Min() - margin;
        var top = shown.Max() + margin;
        foreach (var curve in panel.Curves)
        {
            Draw(plot, curve, Line(names.IndexOf(curve.Name)), value => Math.Min(Scaled(value), top + 1000 * margin));
        }

        double[] xs = [.. points.Select(point => point.X).Distinct()];
        plot.Axes.Bottom.SetTicks(xs, [.. xs.Select(x => $"{x}")]);
        plot.Axes.SetLimits(xs[0] - 0.03 * (xs[^1] - xs[0]), xs[^1] + 0.03 * (xs[^1] - xs[0]), bottom, top);
        if (panel.Logarithmic)
        {
            double[] steps = (top - bottom) switch { < 2 => [1, 1.5, 2, 3, 5, 7], < 4 => [1, 2, 5], _ => [1] };
            double[] ticks =
            [
                .. from exponent in Enumerable.Range((int)Math.Floor(bottom), (int)(top - bottom) + 2)
                   from step in steps
                   select step * Math.Pow(10, exponent),
            ];
            plot.Axes.Left.SetTicks(
                [.. ticks.Select(Math.Log10)],
                [.. ticks.Select(tick => tick < 0.01 ? $"{tick:0e0}" : $"{tick:0.###}")]);
        }

        return plot;
    }

    private static void Draw(Plot plot, Curve curve, LineStyle line, Func<double, double> height)
    {
        double[] xs = [.. curve.Points.Select(point => point.X)];
        double[] Heights(Func<Band, double> pick) => [.. curve.Points.Select(point => height(pick(point.Band)))];

        if (curve.IsBound)
        {
            plot.Add.ScatterPoints(xs, Heights(band => band.Median)).MarkerStyle = Triangle();
            return;
        }

        if (curve.Shaded)
        {
            var band = plot.Add.FillY(xs, Heights(band => band.Lower), Heights(band => band.Upper));
            band.FillColor = line.Color.WithAlpha(0.13);
            band.LineWidth = 0;
            band.MarkerSize = 0;
            plot.MoveToBack(band);
        }

        plot.Add.ScatterLine(xs, Heights(band => band.Median)).LineStyle = line;
        Coordinates[] printed =
        [
            .. from point in curve.Points
               where point.Paper is not null
               select new Coordinates(point.X, height(point.Paper!.Value)),
        ];
        if (printed is not [])
        {
            var rings = plot.Add.Scatter(printed, line.Color);
            rings.MarkerStyle = Ring(line.Color);
            rings.LinePattern = LinePattern.Dotted;
        }
    }

    private static MarkerStyle Ring(Color colour) =>
        new(MarkerShape.OpenCircle, 9, colour) { LineWidth = 2, LineColor = colour };

    private static MarkerStyle Triangle() => new(MarkerShape.FilledTriangleUp, 11, Colors.Black);

    private static IEnumerable<LegendItem> Key(Curve[] curves)
    {
        Point[] points = [.. curves.SelectMany(curve => curve.Points)];
        foreach (var (index, curve) in curves.DistinctBy(curve => curve.Name).Index())
        {
            yield return curve.IsBound
                ? new LegendItem { LabelText = curve.Name, MarkerStyle = Triangle() }
                : new LegendItem { LabelText = curve.Name, LineStyle = Line(index) };
        }

        yield return new LegendItem { LabelText = " " };
        string median = $"median of {points[0].Band.Drops}";
        yield return new LegendItem { LabelText = median, LineColor = Colors.Gray, LineWidth = 2 };
        yield return new LegendItem { LabelText = "quartiles", FillColor = Colors.Gray.WithAlpha(0.25) };
        yield return new LegendItem { LabelText = "the paper", MarkerStyle = Ring(Colors.Gray) };
        if (points.Max(point => point.Band.Infinite) is > 0 and int most)
        {
            yield return new LegendItem { LabelText = $"infinite drops: up to {most}" };
        }
    }
}
