using System.Threading.Channels;
using RisGrpc.Cli.Results;
using RisGrpc.Server;

namespace RisGrpc.Cli.Tests.Commands;

public sealed class WatchTests : CliFixture, IAsyncLifetime
{
    private const string HostileLabel = "[red]x\e[2J\ny\u202E";
    private const string ShownLabel = "[red]x\uFFFD[2J\uFFFDy\uFFFD";

    private RisServer server = null!;
    private RisClient client = null!;

    public async Task InitializeAsync()
    {
        server = await RisServer.StartAsync(new() { Port = 0 });
        client = new(server.Address);
    }

    public async Task DisposeAsync()
    {
        client.Dispose();
        await server.DisposeAsync();
    }

    [Fact]
    public async Task OnceListsEachSolveOnOneLine()
    {
        await SolveAsync(HostileLabel);

        string output = await SucceedAsync("watch", "--once", "--server", server.Address);

        string line = Assert.Single(output.Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries));
        Assert.Contains("#1 no-ris continuous, 1 cells, 1 users, 0 elements: converged", line);
        Assert.Contains("total load 1.5000", line);
        Assert.EndsWith(ShownLabel, line, StringComparison.Ordinal);
    }

    [Fact]
    public async Task AGoalIsShownInItsOwnUnit()
    {
        // An SINR of 3 carries 2 bit/s/Hz.
        var network = new Network { Direct = new Complex[,] { { 1 } }, TxPower = [3], NoisePower = [1] };
        await client.OptimizeAsync(network with { Bandwidth = 1e6 }, new() { Objective = Objective.SumRate });
        using var screen = new StringWriter();

        string output = await SucceedAsync("watch", "--once", "--server", server.Address);
        new Terminal(screen, screen).Results.Write(RunList.Table(await client.WatchAsync().ToListAsync(), 10));

        Assert.Contains("sum rate 2 Mbit/s (no RIS 2 Mbit/s)", output);
        Assert.Matches("sum-rate 2 Mbit/s +2 Mbit/s", screen.ToString());
    }

    [Fact]
    public async Task TheLiveTableKeepsLabelsAsText()
    {
        await SolveAsync(HostileLabel);
        using var screen = new StringWriter();

        new Terminal(screen, screen).Results.Write(RunList.Table(await client.WatchAsync().ToListAsync(), 10));

        Assert.Contains(ShownLabel, screen.ToString(), StringComparison.Ordinal);
        Assert.Contains("1.5000", screen.ToString());
    }

    [Fact]
    public async Task FollowingShowsLaterSolvesAndEndsCleanlyOnAnInterrupt()
    {
        await SolveAsync("earlier");
        using var interrupt = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        using var output = new Lines();
        var watching = Program.RunAsync(["watch", "--server", server.Address], output, output, interrupt.Token);

        Assert.EndsWith("earlier", await output.Written.Reader.ReadAsync(interrupt.Token));
        await SolveAsync("later");
        Assert.EndsWith("later", await output.Written.Reader.ReadAsync(interrupt.Token));
        await interrupt.CancelAsync();

        Assert.Equal(0, await watching);
    }

    private Task<Result> SolveAsync(string label) => client.OptimizeAsync(
        new() { Direct = new Complex[,] { { 1 } }, TxPower = [3], NoisePower = [1], Demand = [3] },
        new() { Method = Method.NoRis, Label = label });

    private sealed class Lines : StringWriter
    {
        public Channel<string?> Written { get; } = Channel.CreateUnbounded<string?>();

        public override void WriteLine(string? value) => Written.Writer.TryWrite(value);
    }
}
