using RisGrpc.Cli.Results;
using ScottPlot;
using SkiaSharp;

namespace RisGrpc.Cli.Plots;

/// <summary>The look that all plots share, and the picture file that holds them side by side.</summary>
internal static class Canvas
{
    private const int PanelWidth = 720;
    private const int PanelHeight = 540;
    private const int LegendWidth = 220;

    static Canvas()
    {
        Fonts.FontResolvers.Insert(0, new PlotFont());
        Fonts.Default = "Inter";
    }

    public static Color Colour(int index) => new ScottPlot.Palettes.Category10().GetColor(index);

    public static string Capitalised(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    public static string Figure(double value) => double.IsFinite(value) ? $"{value:G4}" : "infinite";

    public static Plot Panel(string title, string xLabel, string yLabel)
    {
        var plot = new Plot();
        plot.Title(title, 17);
        plot.XLabel(xLabel, 15);
        plot.YLabel(yLabel, 15);
        foreach (IAxis axis in new IAxis[] { plot.Axes.Bottom, plot.Axes.Left })
        {
            axis.Label.Bold = false;
            axis.TickLabelStyle.FontSize = 13;
        }

        plot.Legend.FontSize = 14;
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.OutlineWidth = 0;
        plot.HideLegend();
        return plot;
    }

    /// <summary>Writes the panels as one PNG file. The last has its legend beside it, and others may.</summary>
    public static void Save(Destination file, params Plot[] panels) => Save(file, PanelWidth, panels);

    public static void Save(Destination file, int panelWidth, Plot[] panels)
    {
        static bool HasLegend(Plot panel) => panel.Axes.GetPanels().OfType<ScottPlot.Panels.LegendPanel>().Any();

        if (!HasLegend(panels[^1]))
        {
            panels[^1].ShowLegend(Edge.Right);
        }

        int[] widths = [.. panels.Select(panel => panelWidth + (HasLegend(panel) ? LegendWidth : 0))];
        using var surface = SKSurface.Create(new SKImageInfo(widths.Sum(), PanelHeight));
        surface.Canvas.Clear(SKColors.White);
        foreach (var (index, panel) in panels.Index())
        {
            using (panel)
            {
                using var part = SKSurface.Create(new SKImageInfo(widths[index], PanelHeight));
                panel.Render(part.Canvas, widths[index], PanelHeight);
                surface.Canvas.DrawSurface(part, widths[..index].Sum(), 0);
            }
        }

        using var image = surface.Snapshot();
        using var png = image.Encode(SKEncodedImageFormat.Png, 100);
        file.Write(png.SaveTo);
    }
}
