using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

public class SeriesTests : ServerFixture
{
    [Fact]
    public async Task UpdatesChangeTheNetworkThatIsSolved()
    {
        var changed = Random(1) with
        {
            Direct = Random(2).Direct,
            Demand = [5, 10, 15, 20, 25],
            TxPower = [1, 4],
            NoisePower = [0.5, 0.4, 0.3, 0.2, 0.1],
            ServingCell = [0, 1, 1, 0, 0],
        };
        await using var series = await Client.OpenSeriesAsync(Random(1));

        await series.UpdateAsync(new() { Demand = changed.Demand, TxPower = changed.TxPower, Direct = changed.Direct });
        await series.UpdateAsync(new() { NoisePower = changed.NoisePower, ServingCell = changed.ServingCell });
        var stream = series.OptimizeStream();

        Assert.NotEmpty(await stream.ToListAsync());
        AssertTrueLoads(changed, stream.Result.Coefficients, stream.Result);
        AssertTrueLoads(changed, stream.Result.Coefficients, await series.EvaluateAsync(stream.Result.Coefficients));
    }

    [Fact]
    public async Task ChosenUsersGetNewChannels()
    {
        var network = Random(1);
        var direct = network.Direct.ToArray();
        direct[3] = 0.25;
        direct[5 + 3] = 2;
        await using var series = await Client.OpenSeriesAsync(network);

        await series.UpdateAsync(new() { Users = [3], Direct = new Complex[,] { { 0.25 }, { 2 } } });

        AssertTrueLoads(network with { Direct = new(direct, 2, 5) }, new Complex[3, 4], await series.EvaluateAsync());
    }

    [Fact]
    public async Task ARefusalLeavesTheSeriesAsItWas()
    {
        await using var series = await Client.OpenSeriesAsync(Random(1));

        var error = await Assert.ThrowsAsync<InvalidInputException>(
            () => series.UpdateAsync(new() { Demand = [1], RisCell = [0, 0, 9] }));
        await Assert.ThrowsAsync<TooLargeException>(() => series.OptimizeAsync(new() { Restarts = int.MaxValue }));

        Assert.Equal(["ris_cell"], error.Fields);
        AssertTrueLoads(Random(1), new Complex[3, 4], await series.EvaluateAsync());
    }

    [Fact]
    public async Task StopGivesTheBestPointAndSparesTheNextSolve()
    {
        await using var series = await Client.OpenSeriesAsync(await PaperNetworkAsync());

        var stopped = await series.OptimizeAsync(Endless, _ => series.Stop());
        series.Stop();
        var next = await series.OptimizeAsync();

        Assert.Equal((Termination.Stopped, Termination.Converged), (stopped.Termination, next.Termination));
        Assert.Equal(stopped.Loads, (await series.EvaluateAsync(stopped.Coefficients)).Loads, Close);
    }

    [Fact]
    public async Task ASolveThatIsCancelledOrWhoseCallbackThrowsLeavesTheSeriesUsable()
    {
        await using var series = await Client.OpenSeriesAsync(await PaperNetworkAsync());
        using var cancel = new CancellationTokenSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => series.OptimizeAsync(Endless, _ => cancel.Cancel(), cancel.Token));
        await Assert.ThrowsAsync<FormatException>(
            () => series.OptimizeAsync(Endless, _ => throw new FormatException()));
        await series.OptimizeStream(Endless).FirstAsync();

        var result = await series.OptimizeAsync(new() { Method = Method.NoRis });
        Assert.Equal(result.NoRisTotalLoad, result.TotalLoad, Close);
    }

    [Fact]
    public async Task ConcurrentCallsGetTheirOwnAnswers()
    {
        await using var series = await Client.OpenSeriesAsync(OneLink);
        double[] amplitudes = [.. Enumerable.Range(0, 20).Select(step => step / 20.0)];

        var answers = await Task.WhenAll(
            amplitudes.Select(amplitude => Task.Run(() => series.EvaluateAsync(new Complex[,] { { 0, -amplitude } }))));

        Assert.Equal(amplitudes.Select(value => LoadOf(1 + value)), answers.Select(answer => answer.TotalLoad), Close);
    }

    [Fact]
    public async Task ALostOrClosedSeriesSaysSo()
    {
        var relay = Own(new Relay(Server.Address));
        var series = await Connect(relay.Address).OpenSeriesAsync(OneLink);

        relay.Cut();

        var error = await Assert.ThrowsAsync<ServerUnavailableException>(() => series.OptimizeAsync());
        Assert.Contains("Open a new one", error.Message);
        await series.DisposeAsync();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => series.EvaluateAsync());
    }
}
