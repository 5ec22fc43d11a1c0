using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Channels given as taps, against the same channels by subcarrier.</summary>
public class TapTests : ServerFixture
{
    private const int Subcarriers = 32;

    [Theory]
    [InlineData(4)]
    [InlineData(3000)]
    public async Task AResultHoldsBySubcarrierInOneMessageAndInChunks(int elements)
    {
        var taps = Wideband(1, elements);

        var result = await Client.OptimizeAsync(taps, new() { MaxIterations = 5 });

        var plain = await Client.EvaluateAsync(BySubcarrier(taps), result.Coefficients);
        Assert.Equal(plain.Loads, result.Loads, Close);
        Assert.True(result.TotalLoad < result.NoRisTotalLoad);
    }

    [Fact]
    public async Task AnUpdateReplacesTheTapsOfSomeUsers()
    {
        var taps = Wideband(1);
        var moved = InSinglePrecision(Draw(new Random(2), 1, 4, 3, 4, 1));
        var all = taps.RisToUe!.ToArray();
        foreach (var (index, value) in moved.ToArray().Index())
        {
            all[(5 * index) + 3] = value;
        }

        await using var series = await Client.OpenSeriesAsync(taps);
        await series.OptimizeAsync();

        await series.UpdateAsync(new() { Users = [3], RisToUe = moved });
        var refused = () => series.UpdateAsync(new() { RisToUe = Wideband(3).RisToUe, Demand = [-1] });
        await Assert.ThrowsAsync<InvalidInputException>(refused);
        var result = await series.OptimizeAsync();

        var changed = BySubcarrier(taps with { RisToUe = new ComplexTensor(all, 4, 3, 4, 5) });
        Assert.Equal((await Client.EvaluateAsync(changed, result.Coefficients)).Loads, result.Loads, Close);
    }

    [Fact]
    public async Task DropsOfTapsTravelInBatches()
    {
        Network[] drops = [.. Wideband(1).WithDrops(direct: Draw(new Random(2), 1, 12, 7, 2, 2, 5))];

        var outcomes = await Client.OptimizeManyAsync(drops, new() { Method = Method.Random }, 1).ToListAsync();

        Assert.Equal(12, outcomes.Count);
        foreach (var (index, result, _) in outcomes)
        {
            var plain = await Client.EvaluateAsync(BySubcarrier(drops[index]), result!.Coefficients);
            Assert.Equal(plain.Loads, result.Loads, Close);
        }
    }

    [Fact]
    public async Task TooFewOrTooManySubcarriersAreRefusedByName()
    {
        var few = await Assert.ThrowsAsync<InvalidInputException>(
            () => Client.OptimizeAsync(Wideband(1) with { Subcarriers = 5 }));
        var many = await Assert.ThrowsAsync<TooLargeException>(
            () => Client.OptimizeAsync(Wideband(1) with { Subcarriers = 1 << 20 }));

        Assert.StartsWith("subcarriers: is 5, but direct has 6 taps", few.Message);
        Assert.Equal(["subcarriers"], many.Fields);
    }

    [Fact]
    public async Task TheBudgetCountsWhatASmallRequestExpandsTo()
    {
        var small = Connect((await StartAsync(new() { MemoryBudgetBytes = 32 << 20 })).Address);
        var taps = Wideband(1, elements: 20) with { Subcarriers = 1024 };

        await small.OptimizeAsync(taps, new() { MaxIterations = 1 });
        var wider = await Assert.ThrowsAsync<TooLargeException>(
            () => small.OptimizeAsync(taps with { Subcarriers = 16384 }));
        var bound = await Assert.ThrowsAsync<TooLargeException>(
            () => small.OptimizeAsync(taps, new() { Bound = true }));

        Assert.All([wider, bound], error => Assert.Contains("--memory-budget-mb", error.Message));
    }

    /// <summary>Two antennas at each cell, and links of 6, 3 and 4 taps.</summary>
    private static Network Wideband(int seed, int elements = 4)
    {
        var random = new Random(seed);
        return Random(seed) with
        {
            Direct = Draw(random, 1, 6, 2, 2, 5),
            BsToRis = Draw(random, 1.0 / elements, 3, 2, 2, 3, elements),
            RisToUe = Draw(random, 1, 4, 3, elements, 5),
            Subcarriers = Subcarriers,
        };
    }

    private static Network BySubcarrier(Network taps) => taps with
    {
        Direct = Dft(taps.Direct),
        BsToRis = Dft(taps.BsToRis!),
        RisToUe = Dft(taps.RisToUe!),
        Subcarriers = null,
    };

    private static ComplexTensor Dft(ComplexTensor tensor)
    {
        var taps = tensor.ToArray();
        int columns = taps.Length / tensor.Shape[0];
        var spectrum = new Complex[Subcarriers * columns];
        for (int subcarrier = 0; subcarrier < Subcarriers; subcarrier++)
        {
            for (int tap = 0; tap < tensor.Shape[0]; tap++)
            {
                var wave = Complex.FromPolarCoordinates(1, -Math.Tau * subcarrier * tap / Subcarriers);
                for (int column = 0; column < columns; column++)
                {
                    spectrum[(subcarrier * columns) + column] += wave * taps[(tap * columns) + column];
                }
            }
        }

        return new ComplexTensor(spectrum, [Subcarriers, .. tensor.Shape.Skip(1)]);
    }
}
