using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Plots;
using RisGrpc.Formats;
using SkiaSharp;

namespace RisGrpc.Cli.Tests.Plots;

public class PictureTests : CliFixture
{
    [Fact]
    public async Task TheMapShowsOverloadedCellsBeforeAndNoneAfter()
    {
        var network = PathOf("n.npz");
        var map = PathOf("map.png");
        var plot = PathOf("plot.png");
        await SucceedAsync("scenario", "--demand", "0.5e6", "--out", network);

        await SucceedAsync("solve", network, "--domain", "2bit", "--map", map, "--plot", plot);

        Assert.InRange(Pixels(map, "#e8533f", 0, 560), 10_000, 200_000);
        Assert.Equal(0, Pixels(map, "#e8533f", 560, 1100));

        // The bands of the relaxed and of the discrete stage.
        Assert.All(["#fdf1d6", "#dce9fb"], band => Assert.InRange(Pixels(plot, band, 0, 720), 5_000, 400_000));
    }

    [Fact]
    public async Task AMapWithoutPositionsIsRefusedBeforeTheSolve()
    {
        Output("n.npz").Save(FileMarks.Network, [Variable.Of("direct", NdArray.Of([1.0], 1, 1))]);

        var run = await RunAsync(
            "solve", PathOf("n.npz"), "--tx-power=1", "--noise-power=1", "--demand=1", "--map", PathOf("m.png"));

        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains("cell_positions", run.Error);
    }

    [Fact]
    public void EachRegionHoldsThePointsNearestToItsCell()
    {
        var sites = new Sites([0, 100, new(400, 90)], [], [new(60, 150)]);

        var regions = sites.Regions();

        double Distance(Complex point) => sites.Cells.Min(cell => (point - cell).Magnitude);
        Assert.All(regions.Zip(sites.Cells), pair => Assert.All(
            pair.First, corner => Assert.Equal(Distance(corner), (corner - pair.Second).Magnitude, 9)));
        Assert.Equal(50, regions[0].Max(corner => corner.Real), 9);
        Assert.InRange(regions[1].Max(corner => corner.Imaginary), 150, 200);
    }

    private static int Pixels(string path, string colour, int from, int to)
    {
        using var picture = SKBitmap.Decode(path);
        var wanted = SKColor.Parse(colour);
        var width = picture.Width;
        return picture.Pixels.Where((pixel, at) => pixel == wanted && at % width >= from && at % width < to).Count();
    }
}
