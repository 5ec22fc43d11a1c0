using System.Globalization;
using RisGrpc.Cli.Paper;
using RisGrpc.Cli.Results;
using SkiaSharp;

namespace RisGrpc.Cli.Tests.Paper;

public class ReproduceTests : CliFixture
{
    private const double Infinity = double.PositiveInfinity;

    [Fact]
    public async Task OneDropGivesEveryFigureWithThatDropsLoads()
    {
        await SucceedAsync("reproduce", "--out", PathOf("new folder"), "--drops", "1", "--seed", "5");

        await using var server = await Server.RisServer.StartAsync(new() { Port = 0 });
        using var client = new RisClient(server.Address);
        var drop = await client.GenerateNetworkAsync(new() { Seed = 5, SurfacesPerCell = 5, Demand = 0.6e6 });
        var ica = await client.OptimizeAsync(drop.Network, new() { Method = Method.Ica, Domains = [Domain.Ideal] });
        string[] row = File.ReadLines(PathOf("new folder/fig3.csv"))
            .Single(line => line.StartsWith("total_load,ica ideal,100,", StringComparison.Ordinal)).Split(',');
        Assert.Equal(ica.TotalLoad, double.Parse(row[4], CultureInfo.InvariantCulture));
        Assert.Equal(["1", "0", "2.59"], row[6..]);

        var totals = File.ReadLines(PathOf("new folder/fig3.csv")).Select(line => line.Split(','))
            .Where(cells => cells is ["total_load", _, "100", ..])
            .ToDictionary(cells => cells[1], cells => double.Parse(cells[4], CultureInfo.InvariantCulture));
        Assert.Equal("lower bound", totals.MinBy(entry => entry.Value).Key);
        Assert.InRange(totals["lower bound"] / totals["joint continuous"], 0.8, 1 - 1e-6);
        Assert.All(Enumerable.Range(2, 5), figure => AssertHasTitle(PathOf($"new folder/fig{figure}.png")));
    }

    [Theory]
    [InlineData("--drops", "0")]
    [InlineData("--drops", "10001")]
    public async Task BadFlagsAreNamed(string flag, string value)
    {
        var run = await RunAsync("reproduce", "--out", Folder.FullName, flag, value);

        Assert.Equal(Failures.BadInput, run.ExitCode);
        Assert.Contains(flag, run.Error);
    }

    [Fact]
    public void DropsWithoutFiniteLoadsAreCountedNotLeftOut()
    {
        Assert.Equal(new(1.75, 2.5, 4.25, 4, 0), Band.Of([8, 1, 3, 2]));
        Assert.Equal(new(2, 3, Infinity, 5, 2), Band.Of([Infinity, 1, 3, 2, Infinity]));

        var setting = new Setting(0.4);
        static Trial[] Totals(params double[] totals) =>
            [.. totals.Select(total => new Trial(0, total, default, 0, []))];
        var trials = new Trials
        {
            [(setting, Scheme.Joint)] = Totals(1, 3, Infinity),
            [(setting, Scheme.NoRis)] = Totals(4, Infinity, Infinity),
        };
        Assert.Equal(new(0.125, 0.25, Infinity, 3, 1), trials.Ratios(setting, Scheme.Joint, Scheme.NoRis));
    }

    [Fact]
    public void InfiniteMediansAndBandsCanBeDrawn()
    {
        Point[] points = [new(1, Band.Of([1, 2, Infinity]), 2), new(2, Band.Of([Infinity]), null)];

        var file = new Destination("--out", PathOf("plot.png"));

        FigurePlot.Save(file, new("name", "x", "x", new Panel("y", "Title", "y", [new("a", points)])));

        AssertHasTitle(PathOf("plot.png"));
    }

    // Without a font, the strip above the axes would stay white.
    private static void AssertHasTitle(string path)
    {
        using var picture = SKBitmap.Decode(path);
        Assert.InRange(picture.Pixels.Take(30 * picture.Width).Count(pixel => pixel.Red < 100), 50, 10_000);
    }
}
