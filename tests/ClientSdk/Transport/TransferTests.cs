using RisGrpc.Server;
using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Networks larger than any message that the server takes.</summary>
public class TransferTests : ServerFixture
{
    private const int Elements = 12_001;
    private static readonly Network Large = Random(1, Elements);
    private static readonly SolveOptions Brief = new() { MaxIterations = 2 };

    protected override ServerSettings Settings => new() { MaxMessageBytes = 2_500_000 };

    [Fact]
    public async Task EveryCallSendsChunksByItself()
    {
        Assert.True(Large.RisToUe!.Bytes.Length > Settings.MaxMessageBytes);
        var stream = Client.OptimizeStream(Large, Brief);

        Assert.NotEmpty(await stream.ToListAsync());
        var result = await Client.OptimizeAsync(Large, Brief);

        AssertTrueLoads(Large, result.Coefficients, result);
        Assert.Equal(result.Loads, stream.Result.Loads);
        Assert.Equal(result.Loads, (await Client.EvaluateAsync(Large, result.Coefficients)).Loads, Close);
    }

    [Fact]
    public async Task ALargeUpdateGoesInChunksAndMayBeRefused()
    {
        var changed = Large with { RisToUe = Random(2, Elements).RisToUe };
        await using var series = await Client.OpenSeriesAsync(Large);

        await series.UpdateAsync(new() { RisToUe = changed.RisToUe });
        await Assert.ThrowsAsync<InvalidInputException>(
            () => series.UpdateAsync(new() { RisToUe = Random(3, Elements + 1).RisToUe }));
        var result = await series.OptimizeAsync(Brief);

        AssertTrueLoads(changed, result.Coefficients, result);
    }

    [Fact]
    public async Task ARefusalInMidUploadKeepsItsMessage()
    {
        var error = await Assert.ThrowsAsync<InvalidInputException>(
            () => Client.OptimizeAsync(Large with { BsToRis = Random(1).BsToRis }));

        Assert.Contains("ris_to_ue", error.Message);
    }

    [Fact]
    public async Task CancellingEndsTheServersWork()
    {
        using var cancel = new CancellationTokenSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => Client.OptimizeAsync(Large, Endless, _ => cancel.Cancel(), cancel.Token));

        await SeenAsync(Client, run => run.State == RunState.Abandoned);
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(2 * Elements)]
    public async Task SinglePrecisionHalvesTheBytesOnTheWire(int elements)
    {
        var network = Random(1, elements);
        network = network with
        {
            BsToRis = InSinglePrecision(network.BsToRis!),
            RisToUe = InSinglePrecision(network.RisToUe!),
        };
        var relay = Own(new Relay(Server.Address));

        var result = await Connect(relay.Address).OptimizeAsync(network, Brief);

        int bytes = 8 * (2 + 5) * 3 * elements;
        Assert.InRange(relay.BytesUp, bytes, 1.05 * bytes);
        AssertTrueLoads(network, result.Coefficients, result);
    }
}
