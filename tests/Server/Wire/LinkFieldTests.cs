namespace RisGrpc.Server.Tests;

/// <summary>The link model, the association and the gradient over the wire, against loads worked by hand.</summary>
public class LinkFieldTests
{
    private static readonly Rate Steps = new() { Table = new() { SinrDb = { 0, 20 }, Rates = { 1, 5 } } };

    // One link with an SNR of 10 and a demand of 1, so that its load is 1 / rate.
    private static readonly Dictionary<string, (Rate Rate, double Expected)> Rates = new()
    {
        ["gap"] = (new() { Shannon = new() { GapDb = 10 } }, 1),
        ["efficiency"] = (new() { Shannon = new() { Efficiency = 0.5 } }, 0.5 * Math.Log2(11)),
        ["cap"] = (new() { Shannon = new() { MaxRate = 2 } }, 2),
        ["steps"] = (Steps, 1),
        ["curve"] = (new() { Table = new(Steps.Table) { Interpolate = true } }, 3),
        ["preset"] = (new() { Preset = RatePreset.Tr36942 }, 0.6 * Math.Log2(11)),
    };

    /// <summary>Two cells of one user each, with the power gain 1 from its own cell and 4 from the other.</summary>
    private static Network Crossed => new(Plain(Tensor([2, 2], 1, 2, 2, 1))) { ServingCell = { 0, 1 } };

    [Fact]
    public async Task EachRateHoldsInACallAndAsAnUpdate()
    {
        await using var server = await TestServer.StartAsync();
        var link = Plain(Tensor([1, 1], Math.Sqrt(10)));
        using var series = await TestSeries.OpenAsync(server, link);
        foreach (var (rate, expected) in Rates.Values)
        {
            Assert.Equal(1 / expected, (await server.EvaluateAsync(new(link) { Rate = rate })).TotalLoad, 1e-12);
            await UpdatedAsync(series, new() { Rate = rate });
            Assert.Equal(2 / expected, (await UpdatedAsync(series, new() { Demand = { 2 } })).TotalLoad, 1e-12);
            await UpdatedAsync(series, new() { Demand = { 1 } });
        }

        Assert.Equal(1 / Math.Log2(11), (await UpdatedAsync(series, new() { Rate = new() })).TotalLoad, 1e-12);
        Assert.Equal([0], (await UpdatedAsync(series, new() { Rate = Steps, NoisePower = { 20 } })).UncoveredUsers);
    }

    [Fact]
    public async Task InterferenceAndAssociationChangeInASeries()
    {
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, Crossed);

        var full = await UpdatedAsync(series, new() { Interference = Interference.Full });
        var strongest = await UpdatedAsync(series, new() { StrongestCell = true });
        var louder = await UpdatedAsync(series, new() { TxPower = { 100, 1 } });
        var given = await UpdatedAsync(series, new() { ServingCell = { 0, 1 }, TxPower = { 1 } });

        Assert.Equal(2 / Math.Log2(1 + (1 / 5.0)), full.TotalLoad, 1e-12);
        Assert.Equal(2 / Math.Log2(1 + (4 / 2.0)), strongest.TotalLoad, 1e-12);
        Assert.Equal([1, 0, 0, 0], [.. strongest.ServingCell, .. louder.ServingCell]);
        Assert.Equal(full, given);
        Assert.Equal(full, await server.EvaluateAsync(new(Crossed) { Interference = Interference.Full }));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task AUserWithTwoAntennasGetsTwoStreamsAndNewChannels(bool narrow)
    {
        // Axes: antenna, cell, user x user antenna. The first user's matrix is 4 I, and the second's 2 I.
        var direct = Tensor([2, 1, 4], 4, 0, 2, 0, 0, 4, 0, 2);
        var network = new Network(Plain(narrow ? direct.AsComplex64() : direct)) { UserAntennas = 2 };
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, network);

        var both = await server.EvaluateAsync(network);
        var moved = await UpdatedAsync(series, new() { Users = { 1 }, Direct = Tensor([2, 1, 2], 0, 6, 6, 0) });
        var single = await UpdatedAsync(series, new() { MaxStreams = 1 });

        static bool Close(double rate, double share) => Math.Abs((rate * share) - 1) < 1e-12;
        Assert.Equal([2 * Math.Log2(9), 2 * Math.Log2(3)], both.UserShares, Close);
        Assert.Equal([2 * Math.Log2(9), 2 * Math.Log2(19)], moved.UserShares, Close);
        Assert.Equal([Math.Log2(17), Math.Log2(37)], single.UserShares, Close);
        await series.SendAsync(
            new OptimizeSeriesRequest { Update = new() { Users = { 2 }, Direct = Tensor([2, 1, 2], 0, 6, 6, 0) } });
        await series.AssertRefusalAsync(StatusCode.InvalidArgument, "users:");
    }

    [Fact]
    public async Task WithoutADirectPathAUserWithNoPathIsSkippedOnlyOnRequest()
    {
        var network = new Network(Plain(null)) { BsToRis = Tensor([1, 1, 1], 1), RisToUe = Tensor([1, 1, 2], 1, 0) };
        await using var server = await TestServer.StartAsync();

        await Refused(StatusCode.InvalidArgument, "", server.OptimizeAsync(network));
        network.SkipUnreachable = true;
        using var series = await TestSeries.OpenAsync(server, network);
        var before = (await series.OptimizeAsync()).Evaluation;
        await UpdatedAsync(series, new() { Users = { 1 }, RisToUe = Tensor([1, 1, 1], 1) });
        var after = (await series.OptimizeAsync()).Evaluation;

        Assert.Equal([1], before.UnservedUsers);
        Assert.Equal([1, 0], before.UserRates);
        Assert.Empty(after.UnservedUsers);
        Assert.Equal([1, 2], [Math.Round(before.TotalLoad, 9), Math.Round(after.TotalLoad, 9)]);
    }

    [Fact]
    public async Task TheGradientComesFromACallAndFromASeries()
    {
        var phi = Tensor([1, 2], -Complex.ImaginaryOne, -1);
        await using var server = await TestServer.StartAsync();
        using var series = await TestSeries.OpenAsync(server, OneLink);

        var call = await server.Client.EvaluateAsync(new() { Network = OneLink, Coefficients = phi, Gradient = true });
        var held = await series.AskAsync(new() { Evaluate = new() { Coefficients = phi, Gradient = true } });

        // The load is 1.5 / log2(1 + |h|² / 7), here at h = 7, and its gradient is 2 h conj(cascade) times its slope.
        var slope = -1.5 / 9 / (56 * Math.Log(2));
        Complex[] expected = [14 * slope * new Complex(0, -2), 14 * slope * -4];
        Assert.Equal(expected, call.Evaluation.Gradient.Values(), (a, b) => (a - b).Magnitude < 1e-12);
        Assert.Equal(call.Evaluation, held.Evaluation);
    }

    private static Network Plain(Tensor? direct) =>
        new() { Direct = direct, TxPower = { 1 }, NoisePower = { 1 }, Demand = { 1 } };

    private static async Task<Evaluation> UpdatedAsync(TestSeries series, SeriesUpdate update)
    {
        Assert.Null((await series.AskAsync(new() { Update = update })).Refusal);
        return (await series.AskAsync(new() { Evaluate = new() })).Evaluation;
    }
}
