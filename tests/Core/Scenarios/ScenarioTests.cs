using System.Runtime.InteropServices;
using System.Security.Cryptography;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Scenarios;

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
            [.. layout.Sites.Select(other => Math.Round(layout.Offset(site, other).Magnitude, 6)).Order()];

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

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void MeanGainsFollowThePathLoss(double ricianFactor)
    {
        var drop = new Scenario
        {
            Cells = 1,
            UsersPerCell = 1,
            SurfacesPerCell = 1,
            ElementsPerSurface = 20_000,
            RisToUeExponent = 2.5,
            RicianFactor = ricianFactor,
        }.Generate();
        static double Mean(ComplexTensor link) => Gains(link).Average(gain => gain.Power());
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
    public void ASeedKeepsItsNetworkOfRelease1()
    {
        var drop = new Scenario { Seed = 5 }.Generate();

        // In single precision, since the last bits of Math.Pow and Math.Log belong to the platform.
        float[] parts = [.. new[] { drop.Direct, drop.BsToRis, drop.RisToUe }.SelectMany(Gains)
            .SelectMany(gain => new[] { (float)gain.Real, (float)gain.Imaginary })];
        var hash = SHA256.HashData(MemoryMarshal.AsBytes(parts.AsSpan()));
        Assert.StartsWith("47394a9a992a1e48", Convert.ToHexStringLower(hash));
    }

    [Fact]
    public void MoreAntennasAddIndependentChannelsAndKeepTheFirst()
    {
        var scenario = new Scenario { Cells = 3, SurfacesPerCell = 2, ElementsPerSurface = 200 };
        var one = scenario.Generate();
        var many = (scenario with { Antennas = 4, UserAntennas = 2 }).Generate();
        static Complex[] Antenna(ComplexTensor link, int antenna) =>
            [.. Gains(link).Chunk(2).Select(pair => pair[antenna])];
        static double Correlation(IEnumerable<Complex> left, IEnumerable<Complex> right) =>
            left.Zip(right, (x, y) => Math.Cos(x.Phase - y.Phase)).Average();

        Assert.Equal([4, 3, 60], many.Direct.Shape);
        Assert.Equal([4, 3, 6, 200], many.BsToRis.Shape);
        Assert.Equal([6, 200, 60], many.RisToUe.Shape);
        Assert.Equal(Gains(one.Direct), Antenna(many.Direct, 0)[..90]);
        Assert.Equal(Gains(one.BsToRis), Gains(many.BsToRis)[..3600]);
        Assert.Equal(Gains(one.RisToUe), Antenna(many.RisToUe, 0));
        Assert.InRange(Correlation(Gains(one.BsToRis), Gains(many.BsToRis)[3600..]), -0.05, 0.05);
        Assert.InRange(Correlation(Gains(one.RisToUe), Antenna(many.RisToUe, 1)), -0.05, 0.05);
    }

    [Fact]
    public void TheLineOfSightHasThePhaseOfTheDistanceBetweenAntennas()
    {
        // So far apart that the wave is plane to a thousandth of a radian.
        var drop = new Scenario
        {
            Cells = 1,
            UsersPerCell = 2,
            SurfacesPerCell = 3,
            ElementsPerSurface = 4,
            Antennas = 3,
            UserAntennas = 2,
            CellRadius = 1e5,
            RicianFactor = double.PositiveInfinity,
        }.Generate();
        const double Wavelength = 299_792_458 / 2e9;
        static Complex Antenna(Complex first, int index) => first + new Complex(0, index * Wavelength / 2);
        Complex Element(int surface, int index) =>
            drop.RisPositions[surface] * new Complex(1, index * Wavelength / 2 / 5e4);
        static void Check(Complex from, Complex to, Complex gain) => Assert.InRange(
            (gain * Complex.FromPolarCoordinates(1, 2 * Math.PI * (to - from).Magnitude / Wavelength)).Phase,
            -1e-3,
            1e-3);

        foreach (var (at, gain) in Sample.Indices([3, 3, 4]).Zip(Gains(drop.BsToRis)))
        {
            Check(Antenna(0, at[0]), Element(at[1], at[2]), gain);
        }

        foreach (var (at, gain) in Sample.Indices([3, 4, 2, 2]).Zip(Gains(drop.RisToUe)))
        {
            Check(Element(at[0], at[1]), Antenna(drop.UserPositions[at[2]], at[3]), gain);
        }
    }

    [Fact]
    public void TheRicianFactorIsTheRatioOfSteadyToScatteredPower()
    {
        // A surface faces its site, so the line of sight is the same on all its elements.
        var scenario = new Scenario { Cells = 1, UsersPerCell = 1, SurfacesPerCell = 1, ElementsPerSurface = 20_000 };
        var drop = (scenario with { RicianFactor = 4 }).Generate();
        var gains = Gains(drop.BsToRis);
        var mean = gains.Aggregate(Complex.Add) / gains.Length;

        Expect.Close(4, mean.Power() / gains.Average(gain => (gain - mean).Power()), 0.03);
        Assert.Equal(Gains(scenario.Generate().Direct), Gains(drop.Direct));
    }

    [Fact]
    public void TheCallersMemoryIsFilledWhole()
    {
        var scenario = new Scenario { Cells = 3, Antennas = 2, UserAntennas = 3 };
        var drop = scenario.Generate(bytes => Enumerable.Repeat(byte.MaxValue, bytes).ToArray(), default);

        Assert.Equal(Gains(scenario.Generate().RisToUe), Gains(drop.RisToUe));
        Assert.All(Gains(drop.Direct).Concat(Gains(drop.BsToRis)), gain => Assert.True(Complex.IsFinite(gain)));
    }

    [Fact]
    public void BadParametersAreNamed()
    {
        Expect.Refusal("cells", "1, 3, 7, 19, 37, 61", () => new Scenario { Cells = 5 }.Generate());
        Expect.Refusal("cell_radius", "NaN", () => new Scenario { CellRadius = double.NaN }.Generate());
        Expect.Refusal("rician_factor", "-3", () => new Scenario { RicianFactor = -3 }.Generate());
        Expect.Refusal("user_antennas", "is 0", () => new Scenario { UserAntennas = 0 }.Generate());
    }

    private static Complex[] Gains(ComplexTensor link) => MemoryMarshal.Cast<byte, Complex>(link.Data.Span).ToArray();
}
