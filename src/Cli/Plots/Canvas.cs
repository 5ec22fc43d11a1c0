using RisGrpc.Cli.Files;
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

    /// <summary>Fails now, before any work is done, if <see cref="Save"/> would.</summary>
    public static void CheckPath(string path)
    {
        if (!path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"cannot draw '{path}': give a name that ends in .png");
        }

        AtomicFile.CheckWritable(path);
    }

    public static Color Colour(int index) => new ScottPlot.Palettes.Category10().GetColor(index);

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

    /// <summary>Writes the panels as one PNG file, with the last one's legend beside it.</summary>
    public static void Save(string path, params Plot[] panels)
    {
        panels[^1].ShowLegend(Edge.Right);
        using var surface = SKSurface.Create(new SKImageInfo(panels.Length * PanelWidth + LegendWidth, PanelHeight));
        surface.Canvas.Clear(SKColors.White);
        foreach (var (index, panel) in panels.Index())
        {
            using (panel)
            {
                int width = PanelWidth + (index == panels.Length - 1 ? LegendWidth : 0);
                using var part = SKSurface.Create(new SKImageInfo(width, PanelHeight));
                panel.Render(part.Canvas, width, PanelHeight);
                surface.Canvas.DrawSurface(part, index * PanelWidth, 0);
            }
        }

        using var image = surface.Snapshot();
        using var png = image.Encode(SKEncodedImageFormat.Png, 100);
        AtomicFile.Write(path, png.SaveTo);
    }
}
