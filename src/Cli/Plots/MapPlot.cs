using System.Numerics;
using RisGrpc.Cli.Results;
using ScottPlot;

namespace RisGrpc.Cli.Plots;

/// <summary>Draws the cells coloured by load, with surfaces and users, before and after a solve.</summary>
internal static class MapPlot
{
    private const int PanelWidth = 560;

    private static readonly Color Ink = Color.FromHex("#1c2430");

    // Lightness falls with the load, so that the order shows in grey and to the colour-blind.
    private static readonly (double Limit, string Label, string Colour)[] Classes =
    [
        (0.25, "load up to 0.25", "#fffbe0"),
        (0.5, "0.25 to 0.5", "#feefb3"),
        (0.75, "0.5 to 0.75", "#fed478"),
        (1, "0.75 to 1", "#fdab4f"),
        (double.PositiveInfinity, "above 1: overloaded", "#e8533f"),
    ];

    public static void Save(Destination file, Sites sites, Evaluation before, Evaluation after)
    {
        var regions = sites.Regions();
        string change = before.ServingCell.SequenceEqual(after.ServingCell) ? "With RIS" : "With RIS and new cells";
        Plot[] panels =
        [
            Draw(sites with { Surfaces = [] }, regions, new PlottedSolve("No RIS", [], before)),
            Draw(sites, regions, new PlottedSolve(change, [], after)),
        ];
        panels[^1].Legend.ManualItems.AddRange(Classes.Select(range =>
            new LegendItem { LabelText = range.Label, FillColor = Color.FromHex(range.Colour) }));
        Canvas.Save(file, PanelWidth, panels);
    }

    private static Coordinates At(Complex point) => new(point.Real, point.Imaginary);

    private static Plot Draw(Sites sites, Complex[][] regions, PlottedSolve solve)
    {
        var plot = Canvas.Panel($"{solve.Name}: {solve.Goal.Title} {solve.Figure}", "x (m)", "y (m)");
        foreach (var (region, load) in regions.Zip(solve.Outcome.Loads))
        {
            var polygon = plot.Add.Polygon(Array.ConvertAll(region, At));

            // A cell that is planned to be full may be so by a rounding error more.
            polygon.FillColor = Color.FromHex(Array.Find(Classes, range => !(load > range.Limit + 1e-6)).Colour);
            polygon.LineColor = Colors.Gray;
            polygon.LineWidth = 1;
        }

        // With --select, the positions are those of more users.
        var serving = solve.Outcome.ServingCell;
        var links = sites.Users.Zip(serving.Length == sites.Users.Length ? serving : []);
        foreach (var (index, (user, cell)) in links.Where(link => link.Second != sites.NearestCell(link.First)).Index())
        {
            var line = plot.Add.Line(At(user), At(sites.Cells[cell]));
            line.LineColor = Ink.WithAlpha(0.35);
            line.LineWidth = 1;
            line.LegendText = index == 0 ? "served by a farther cell" : "";
        }

        float size = sites.Cells.Length switch { <= 7 => 1, <= 19 => 0.75f, _ => 0.5f };
        void Mark(Complex[] points, MarkerShape shape, float width, Color colour, string name)
        {
            if (points is not [])
            {
                plot.Add.Markers(Array.ConvertAll(points, At), shape, size * width, colour).LegendText = name;
            }
        }

        Mark(sites.Cells, MarkerShape.FilledTriangleUp, 13, Ink, "base station");
        Mark(sites.Surfaces, MarkerShape.FilledSquare, 7, Color.FromHex("#1f5fc0"), "surface");
        Mark(sites.Users, MarkerShape.FilledCircle, 4.5f, Ink, "user");
        foreach (var (cell, load) in sites.Cells.Zip(solve.Outcome.Loads))
        {
            var text = plot.Add.Text(double.IsFinite(load) ? $"{load:F2}" : "infinite", At(cell));
            text.LabelFontSize = Math.Max(15 * size, 9);
            text.LabelBold = true;
            text.LabelFontColor = Ink;
            text.LabelAlignment = Alignment.UpperCenter;
            text.OffsetY = 8 * size;
            text.LabelBackgroundColor = Colors.White.WithAlpha(0.85);
            text.LabelPadding = 1;
        }

        plot.HideGrid();
        plot.Axes.Margins(0.03, 0.03);
        plot.Axes.SquareUnits();
        return plot;
    }
}
