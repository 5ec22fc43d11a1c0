using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>The handlers of the service's RPCs.</summary>
internal sealed class RisEndpoint(
    ServerSettings settings, SolvePath path, MemoryBudget budget, RunRegistry runs, Telemetry telemetry)
{
    private const int LargeDropBytes = 8 * ServerSettings.Mebibyte;

    public async Task OptimizeAsync(Call<OptimizeResponse> call)
    {
        var request = await call.ReadAsync<OptimizeRequest>();
        var network = call.Hold(request.Network);
        var result = await path.OptimizeAsync(network, request.Options, call.Caller);
        await call.FinishAsync(new() { Result = result });
    }

    public async Task OptimizeStreamAsync(Call<OptimizeStreamResponse> call)
    {
        var request = await call.ReadAsync<OptimizeStreamRequest>();
        var network = call.Hold(request.Network);
        var result = await ProgressRelay.RunAsync(
            call,
            network.Size.Cells,
            report => path.OptimizeAsync(network, request.Options, call.Caller, report),
            iteration => new() { Iteration = iteration });
        await call.FinishAsync(new() { Result = result });
    }

    public async Task OptimizeSeriesAsync(Call<OptimizeSeriesResponse> call)
    {
        using var series = new Series(call, path, budget, telemetry, settings.MaxIdle);
        await series.RunAsync();
    }

    public async Task EvaluateAsync(Call<EvaluateResponse> call)
    {
        var request = await call.ReadAsync<EvaluateRequest>();
        var network = call.Hold(request.Network);
        var evaluation = await path.EvaluateAsync(network, request.Coefficients, request.Sensitivity, call.Cancel);
        await call.FinishAsync(new() { Evaluation = evaluation });
    }

    public async Task GenerateAsync(Call<GenerateNetworkResponse> call)
    {
        var request = await call.ReadAsync<GenerateNetworkRequest>();
        var drop = await path.GenerateAsync(request.Scenario, call.Memory, call.Cancel);
        await call.WriteAsync(drop);

        // Left alone, the collector lets several large drops pile up before it frees one.
        if (drop.CalculateSize() > LargeDropBytes)
        {
            drop.Network = null;
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    public async Task GetInfoAsync(Call<GetServerInfoResponse> call)
    {
        await call.ReadAsync<GetServerInfoRequest>();
        await call.FinishAsync(ServerInfo.Describe(settings));
    }

    public async Task WatchAsync(Call<WatchResponse> call)
    {
        var request = await call.ReadAsync<WatchRequest>();
        await foreach (var news in runs.WatchAsync(request.Follow, call.Cancel))
        {
            await call.WriteAsync(news);
        }
    }
}
