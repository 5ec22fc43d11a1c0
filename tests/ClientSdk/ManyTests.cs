using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

public class ManyTests : ServerFixture
{
    [Fact]
    public async Task OutcomesComeInOrderAndAFailureKeepsToItself()
    {
        var networks = Enumerable.Range(0, 30).Select(seed => Random(seed)).ToArray();
        networks[0] = Random(0, elements: 3000);
        networks[11] = networks[11] with { Demand = [-1] };
        var progress = new Counts();

        var outcomes = await Client.OptimizeManyAsync(networks, progress: progress).ToListAsync();

        Assert.Equal(Enumerable.Range(0, 30), outcomes.Select(outcome => outcome.Index));
        Assert.Equal(Enumerable.Range(1, 30), progress);
        Assert.Equal(["demand"], Assert.IsType<InvalidInputException>(outcomes[11].Error).Fields);
        Assert.All(
            outcomes.Where(outcome => outcome.Index != 11),
            outcome => AssertTrueLoads(networks[outcome.Index], outcome.Result!.Coefficients, outcome.Result));
    }

    [Fact]
    public async Task NetworksAreReadOnlyAsFastAsTheyAreSolvedAndCancellingEndsAll()
    {
        var network = await PaperNetworkAsync();
        using var cancel = new CancellationTokenSource();
        int read = 0;
        var networks = Enumerable.Range(0, 100).Select(_ => ++read).Select(_ => network);

        var all = Client.OptimizeManyAsync(networks, Endless, 3, null, cancel.Token).ToListAsync().AsTask();
        await SeenAsync(Client, run => run.Iterations > 0);
        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => all);
        Assert.Equal(3, read);
        await SeenAsync(Client, run => run.State == RunState.Abandoned);
    }

    private sealed class Counts : List<int>, IProgress<int>
    {
        public void Report(int value) => Add(value);
    }
}
