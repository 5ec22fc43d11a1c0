using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Spatial access and water-filling, on every path to the server.</summary>
public class PrecodingTests : ServerFixture
{
    /// <summary>Each of two antennas reaches one user, with the gains 1 and 2i.</summary>
    private static readonly Network Separate = new()
    {
        Direct = new Complex[,,] { { { 1, 0 } }, { { 0, 2 * Complex.ImaginaryOne } } },
        TxPower = [5],
        NoisePower = [1],
        Demand = [0.5],
        Access = Access.Spatial,
    };

    [Fact]
    public async Task GivenPrecodersHaveTheirHandWorkedLoads()
    {
        // User 0 gets the power 3. User 1 gets 4 · 1.25, and 4 · 1 / 6 of the signal for user 0.
        var precoders = new Complex[,] { { Math.Sqrt(3), 0 }, { Math.Sqrt(1.0 / 6), Math.Sqrt(1.25) } };
        await using var series = await Client.OpenSeriesAsync(Separate);

        Evaluation[] answers =
        [
            await Client.EvaluateWithPrecodersAsync(Separate, null, precoders),
            await series.EvaluateWithPrecodersAsync(null, precoders),
        ];

        Assert.All(answers, answer =>
        {
            Assert.Equal([3, 3], answer.Sinr, Close);
            Assert.Equal([0.25], answer.Loads, Close);
            Assert.Equal([4.25 + (1.0 / 6)], answer.TxPower, Close);
        });
    }

    [Fact]
    public async Task SeparateUsersGetThePowersThatMakeTheirSinrsEqual()
    {
        var result = await Client.OptimizeAsync(Separate);

        Assert.Equal(4, Math.Pow(result.Precoders![0, 0, 0].Magnitude, 2), 0.01);
        Assert.Equal(1, Math.Pow(result.Precoders[0, 1, 1].Magnitude, 2), 0.01);
        Assert.Equal(0.5 / Math.Log2(5), result.TotalLoad, 1e-3);
        Assert.Equal(Access.Spatial, (await Client.WatchAsync().SingleAsync()).Access);
        Assert.Null((await Client.OptimizeAsync(Separate with { Access = Access.Orthogonal })).Precoders);
    }

    [Theory]
    [InlineData(5, null)]
    [InlineData(5, 8)]
    [InlineData(12_000, null)]
    public async Task AResultIsThatOfItsPrecodersOnEveryPath(int elements, int? subcarriers)
    {
        var network = Antennas(elements) with { Subcarriers = subcarriers };
        var options = new SolveOptions { MaxIterations = 5, Restarts = 0 };
        await using var series = await Client.OpenSeriesAsync(network);

        var result = await Client.OptimizeAsync(network, options);
        var again = await Client.EvaluateWithPrecodersAsync(network, result.Coefficients, result.Precoders);
        var many = await Client.OptimizeManyAsync(Enumerable.Repeat(network, 3), options, 1).ToListAsync();
        Result[] others =
        [
            await Client.OptimizeAsync(network, options, _ => { }),
            await series.OptimizeAsync(options),
            .. many.Select(outcome => outcome.Result!),
        ];

        ComplexTensor precoders = result.Precoders!;
        Assert.Equal([subcarriers ?? 2, 4, 3], precoders.Shape);
        Assert.Equal(result.Loads, again.Loads, Close);
        Assert.All(others, other => Assert.Equal(result.Precoders, other.Precoders));
    }

    [Fact]
    public async Task PrecodersThatDoNotFitAreRefusedByName()
    {
        var tooStrong = new Complex[,] { { 2, 0 }, { 0, 2 } };
        var orthogonal = Separate with { Access = Access.Orthogonal };
        Func<Task>[] calls =
        [
            () => Client.EvaluateAsync(Separate),
            () => Client.EvaluateWithPrecodersAsync(Separate, null, tooStrong),
            () => Client.EvaluateWithPrecodersAsync(Separate, null, new Complex[3, 2]),
            () => Client.EvaluateWithPrecodersAsync(orthogonal, null, new Complex[2, 2]),
        ];

        foreach (var call in calls)
        {
            Assert.Equal(["precoders"], (await Assert.ThrowsAsync<InvalidInputException>(call)).Fields);
        }
    }

    [Fact]
    public async Task PrecodersPastTheMessageLimitAreRefusedBeforeTheSolve()
    {
        var small = Connect((await StartAsync(new() { MaxMessageBytes = 1 << 20 })).Address);

        var error = await Assert.ThrowsAsync<TooLargeException>(
            () => small.OptimizeAsync(Antennas(5) with { Subcarriers = 6000 }));

        Assert.Contains($"{16 * 6000 * 4 * 3} bytes of precoders", error.Message);
        Assert.Empty(await small.WatchAsync().ToListAsync());
    }

    [Fact]
    public async Task WaterFillingMovesThePowerToTheSubcarrierThatCarries()
    {
        // The taps (1, 1) give the gains 4 and 0. So the first subcarrier takes the power 2, and has the SNR 8.
        var network = new Network
        {
            Direct = new ComplexTensor(new Complex[] { 1, 1 }, 2, 1, 1, 1),
            Subcarriers = 2,
            TxPower = [1],
            NoisePower = [1],
            Demand = [1],
            PowerAllocation = PowerAllocation.WaterFilling,
        };
        await using var series = await Client.OpenSeriesAsync(network);
        await series.UpdateAsync(new() { Demand = [3] });

        Assert.Equal(2 / Math.Log2(9), (await Client.OptimizeAsync(network)).TotalLoad, Close);
        Assert.Equal(6 / Math.Log2(9), (await series.EvaluateAsync()).TotalLoad, Close);
    }

    [Fact]
    public async Task AnUndefinedValueIsRefusedByName()
    {
        var error = await Assert.ThrowsAsync<InvalidInputException>(
            () => Client.OptimizeAsync(OneLink with { PowerAllocation = (PowerAllocation)9 }));

        Assert.Equal(["power_allocation"], error.Fields);
    }

    /// <summary>Two samples or taps, four antennas and three users.</summary>
    private static Network Antennas(int elements)
    {
        var random = new Random(1);
        return Separate with
        {
            Direct = Draw(random, 1, 2, 4, 1, 3),
            BsToRis = Draw(random, 1.0 / elements, 2, 4, 1, 1, elements),
            RisToUe = Draw(random, 1, 2, 1, elements, 3),
        };
    }
}
