using Grpc.Core;
using RisGrpc.Server.Solving;
using RisGrpc.Server.Wire;
using RisGrpc.V1;

namespace RisGrpc.Server.Rpc;

/// <summary>The handlers of the service's RPCs.</summary>
internal static class RisEndpoint
{
    /// <summary>Serves one call. Returns its error, or null where it ended well.</summary>
    public static async Task<RpcException?> ServeAsync(string method, Call call)
    {
        try
        {
            await DispatchAsync(method, call);
            return null;
        }
        catch (Exception error) when (call.Cancel.IsCancellationRequested || error is IOException)
        {
            // The caller has gone, which is no fault of the server's and nothing for its log.
            return new RpcException(Status.DefaultCancelled);
        }
        catch (Exception error) when (Refusals.Of(error) is { } refusal)
        {
            call.Parts.Telemetry.Refused(refusal);
            return refusal;
        }
    }

    private static Task DispatchAsync(string method, Call call) => method switch
    {
        "Optimize" => OptimizeAsync(call),
        "OptimizeStream" => OptimizeStreamAsync(call),
        "OptimizeBatch" => OptimizeBatchAsync(call),
        "OptimizeSeries" => OptimizeSeriesAsync(call),
        "Evaluate" => EvaluateAsync(call),
        "GenerateNetwork" => GenerateAsync(call),
        "GetServerInfo" => GetInfoAsync(call),
        "Watch" => WatchAsync(call),
        _ => throw new RpcException(new Status(StatusCode.Unimplemented, $"There is no method {method}.")),
    };

    private static async Task OptimizeAsync(Call call)
    {
        var request = await call.ReadAsync<OptimizeRequest>();
        var network = call.Hold(request.Network);
        var result = await call.Parts.Path.OptimizeAsync(network, request.Options, call.Caller);
        await call.FinishAsync(new OptimizeResponse { Result = result });
    }

    private static async Task OptimizeStreamAsync(Call call)
    {
        var request = await call.ReadAsync<OptimizeStreamRequest>();
        var network = call.Hold(request.Network);
        var result = await ProgressRelay.RunAsync(
            call,
            network.Size.Cells,
            report => call.Parts.Path.OptimizeAsync(network, request.Options, call.Caller, report),
            iteration => new OptimizeStreamResponse { Iteration = iteration });
        await call.FinishAsync(new OptimizeStreamResponse { Result = result });
    }

    private static async Task OptimizeBatchAsync(Call call)
    {
        var request = await call.ReadAsync<OptimizeBatchRequest>();
        var batch = new Batch(call.Parts, request.Requests, call.Memory, call.Caller);
        var response = await batch.RunAsync();
        await call.FinishAsync(response);
    }

    private static async Task OptimizeSeriesAsync(Call call)
    {
        using var series = new Series(call);
        await series.RunAsync();
    }

    private static async Task EvaluateAsync(Call call)
    {
        var request = await call.ReadAsync<EvaluateRequest>();
        var network = call.Hold(request.Network);
        var evaluate = new SeriesEvaluate
        {
            Coefficients = request.Coefficients,
            Precoders = request.Precoders,
            Sensitivity = request.Sensitivity,
            Gradient = request.Gradient,
        };
        var evaluation = await call.Parts.Path.EvaluateAsync(network, evaluate, call.Cancel);
        await call.FinishAsync(new EvaluateResponse { Evaluation = evaluation });
    }

    private static async Task GenerateAsync(Call call)
    {
        var request = await call.ReadAsync<GenerateNetworkRequest>();
        var response = await call.Parts.Path.GenerateAsync(request.Scenario, call.Memory, call.Cancel);

        // The network lies in the call's memory, which is therefore freed only afterwards.
        await call.WriteAsync(response);
    }

    private static async Task GetInfoAsync(Call call)
    {
        await call.ReadAsync<GetServerInfoRequest>();
        await call.FinishAsync(ServerDescription.Of(call.Parts.Settings));
    }

    private static async Task WatchAsync(Call call)
    {
        var request = await call.ReadAsync<WatchRequest>();
        await foreach (var news in call.Parts.Runs.WatchAsync(request.Follow, call.Cancel))
        {
            await call.WriteAsync(news);
        }
    }
}
