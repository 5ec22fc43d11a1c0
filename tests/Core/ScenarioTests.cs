using System.Runtime.InteropServices;

namespace RisGrpc.Core.Tests;

public class ScenarioTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(7)]
    [InlineData(19)]
    [InlineData(37)]
    [InlineData(61)]
    public void WithWrapAroundEveryCellSeesTheSameNeighbours(int cells)
    {
        var layout = new HexagonalLayout(cells, 500);
        double[] Distances(Complex site) =>
            [.. layout.Sites.Select(other => Math.Round(layout.Distance(site, other), 6)).Order()];

        Assert.Equal(cells, layout.Sites.Length);
        Assert.All(layout.Sites, site => Assert.Equal(Distances(0), Distances(site)));
        Assert.Equal(Math.Min(6, cells - 1), Distances(0).Count(metres => metres == Math.Round(500 * Math.Sqrt(3), 6)));
    }

    [Fact]
    public void UsersFillTheirOwnHexagon()
    {
        var drop = new Scenario { UsersPerCell = 1000, SurfacesPerCell = 0 }.Generate();
        var offsets = drop.UserPositions.Select(
            (user, index) => user - drop.CellPositions[drop.Parameters.ServingCell[index]]).ToArray();

        Assert.All(
            drop.UserPositions.Zip(offsets),
            pair => Assert.Equal(pair.Second.Magnitude, drop.CellPositions.Min(site => (pair.First - site).Magnitude)));

        // The mean squared distance from a regular hexagon's centre is 5/12 of its squared radius.
        Expect.Close(5.0 / 12 * 500 * 500, offsets.Average(offset => offset.Power()), 0.02);
    }

    [Fact]
    public void MeanGainsFollowThePathLoss()
    {
        var drop = new Scenario
        {
            Cells = 1,
            UsersPerCell = 1,
            SurfacesPerCell = 1,
            ElementsPerSurface = 20_000,
            RisToUeExponent = 2.5,
        }.Generate();
        static double Mean(ComplexTensor link) =>
            MemoryMarshal.Cast<byte, Complex>(link.Data.Span).ToArray().Average(gain => gain.Power());
        const double AtOneMetre = 1.4228e-4;

        Expect.Close(AtOneMetre * Math.Pow(250, -2.2), Mean(drop.BsToRis), 0.03);
        Expect.Close(AtOneMetre * Math.Pow((drop.UserPositions[0] - 250).Magnitude, -2.5), Mean(drop.RisToUe), 0.03);
        Expect.Close(7.962e-14, drop.Parameters.NoisePower[0], 1e-3);
    }

    [Fact]
    public void TheSeedAloneSettlesUsersAndDirectChannels()
    {
        static byte[] Direct(Scenario scenario) => scenario.Generate().Direct.Data.ToArray();

        Assert.Equal(
            Direct(new() { Seed = 4 }), Direct(new() { Seed = 4, ElementsPerSurface = 3, BsToRisExponent = 2 }));
        Assert.NotEqual(Direct(new() { Seed = 4 }), Direct(new() { Seed = 4 + (1UL << 40) }));
    }

    [Fact]
    public void BadParametersAreNamed()
    {
        Expect.Refusal("cells", "1, 3, 7, 19, 37, 61", () => new Scenario { Cells = 5 }.Generate());
        Expect.Refusal("cell_radius", "NaN", () => new Scenario { CellRadius = double.NaN }.Generate());
    }
}
