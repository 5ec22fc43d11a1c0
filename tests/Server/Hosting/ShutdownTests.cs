using static Grpc.Health.V1.HealthCheckResponse.Types;

namespace RisGrpc.Server.Tests;

public class ShutdownTests
{
    [Fact]
    public async Task DuringTheGraceHealthIsNotServingAndOnlyRunningSolvesGoOn()
    {
        await using var server = await TestServer.StartAsync(
            new() { MaxConcurrentSolves = 1, ShutdownGrace = TimeSpan.FromHours(1) });
        using var running = await TestSeries.OpenAsync(server, Paper);
        using var idle = await TestSeries.OpenAsync(server, Small);
        using var watch = server.Client.Watch(new() { Follow = true });
        await running.SendAsync(new OptimizeSeriesRequest { Optimize = new() { Options = Endless, Progress = true } });
        await running.ReceiveAsync();
        var waiting = server.OptimizeAsync(Small);
        await TestServer.Until(() => server.Queue.Waiting == 1);

        var stopping = server.Server.DisposeAsync().AsTask();

        await Refused(StatusCode.Unavailable, "The server is shutting down", waiting);
        await Refused(StatusCode.Unavailable, "The server is shutting down", server.OptimizeAsync(Small));
        Assert.Equal(ServingStatus.NotServing, await server.HealthAsync());
        Assert.Equal(RunState.Running, Assert.Single(await server.ListRunsAsync()).Run.State);

        Assert.NotNull((await running.AskAsync(new() { Stop = new() })).Result);
        await Refused(StatusCode.Unavailable, "The server is shutting down", idle.AnswerAsync());
        Assert.Equal(RunState.Finished, (await watch.ResponseStream.ReadAllAsync().LastAsync()).Run.State);
        await stopping;
    }

    [Fact]
    public async Task AfterTheGraceASolveReturnsItsBestPoint()
    {
        await using var server = await TestServer.StartAsync(new() { ShutdownGrace = TimeSpan.FromMilliseconds(300) });
        using var solve = await server.OccupyAsync();

        var stopping = server.Server.DisposeAsync();
        var result = await solve.ResultAsync();
        await stopping;

        Assert.Equal(Termination.Stopped, result.Termination);
        Assert.True(result.SolveSeconds > 0.25);
        Assert.True(result.Evaluation.TotalLoad < result.Evaluation.NoRisTotalLoad);
    }

    [Fact]
    public async Task ASolveThatIsCutShortAboveItsCapSaysSoInItsStopReason()
    {
        await using var server = await TestServer.StartAsync(new() { ShutdownGrace = TimeSpan.Zero });
        var solve = server.OptimizeAsync(Paper, new(Endless) { MaxLoad = { 1e-9 } });
        await TestServer.Until(() => server.Queue.Running == 1);

        await server.Server.DisposeAsync();

        var result = await solve;
        Assert.Equal((Termination.CapUnreachable, StopReason.Stopped), (result.Termination, result.StopReason));
    }
}
