using RisGrpc.Cli.Paper;
using ScottPlot;

namespace RisGrpc.Cli.Plots;

/// <summary>Draws a figure: medians as lines, quartiles as bands, the paper's points as rings.</summary>
internal static class FigurePlot
{
    private const double SmallestLogarithm = -11;

    public static void Save(string path, Figure figure) =>
        Canvas.Save(path, [.. figure.Panels.Select(panel => Draw(panel, figure.XLabel))]);

    private static Plot Draw(Panel panel, string xLabel)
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
        double margin = Math.Max(0.12 * (shown.Max() - shown.Min()), 1e-3);
        var (bottom, top) = panel.Logarithmic
            ? (SmallestLogarithm, 0)
            : (Math.Max(0, shown.Min() - margin), shown.Max() + margin);
        double Height(double value) => Math.Min(Scaled(value), top + 100 * (top - bottom));

        foreach (var (index, curve) in panel.Curves.Index())
        {
            Draw(plot, curve, Canvas.Colour(index), dashed: index % 2 == 1, Height);
        }

        double[] xs = [.. points.Select(point => point.X).Distinct()];
        plot.Axes.Bottom.SetTicks(xs, [.. xs.Select(x => $"{x}")]);
        plot.Axes.SetLimits(xs[0] - 0.03 * (xs[^1] - xs[0]), xs[^1] + 0.03 * (xs[^1] - xs[0]), bottom, top);
        if (panel.Logarithmic)
        {
            Canvas.LabelLogarithms(plot);
        }

        AddKey(plot, points);
        return plot;
    }

    private static void Draw(Plot plot, Curve curve, Color colour, bool dashed, Func<double, double> height)
    {
        double[] xs = [.. curve.Points.Select(point => point.X)];
        double[] Heights(Func<Band, double> pick) => [.. curve.Points.Select(point => height(pick(point.Band)))];

        var band = plot.Add.FillY(xs, Heights(band => band.Lower), Heights(band => band.Upper));
        (band.FillColor, band.LineWidth, band.MarkerSize) = (colour.WithAlpha(0.09), 0, 0);
        plot.MoveToBack(band);

        var median = plot.Add.Scatter(xs, Heights(band => band.Median), colour);
        (median.LegendText, median.LineWidth, median.MarkerSize) = (curve.Name, 2.2f, 0);
        median.LinePattern = dashed ? LinePattern.DenselyDashed : LinePattern.Solid;

        foreach (var point in curve.Points.Where(point => point.Paper is not null))
        {
            plot.Add.Marker(point.X, height(point.Paper!.Value), MarkerShape.OpenCircle, 10, colour).LineWidth = 2;
        }
    }

    private static void AddKey(Plot plot, Point[] points)
    {
        var key = plot.Legend.ManualItems;
        key.Add(new() { LabelText = " " });
        string median = $"median of {points[0].Band.Drops} drops";
        key.Add(new() { LabelText = median, LineColor = Colors.Gray, LineWidth = 2 });
        key.Add(new() { LabelText = "quartiles", FillColor = Colors.Gray.WithAlpha(0.25) });
        key.Add(new()
        {
            LabelText = "the paper",
            MarkerStyle = new(MarkerShape.OpenCircle, 10, Colors.Gray) { LineWidth = 2 },
        });
        if (points.Max(point => point.Band.Infinite) is > 0 and int most)
        {
            key.Add(new() { LabelText = $"up to {most} drops a point\ncount as infinite" });
        }
    }
}
