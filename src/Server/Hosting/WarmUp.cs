using System.Security.Cryptography;
using Grpc.Core;
using Grpc.Net.Client;
using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>
/// Has the runtime compile the whole path of a call, from socket to kernel, before the first caller comes. It calls a
/// server of its own, so that watchers and telemetry see none of it.
/// </summary>
internal static class WarmUp
{
    public static async Task RunAsync(CancellationToken cancel)
    {
        var key = RandomNumberGenerator.GetHexString(32);
        await using var server = await RisServer.StartAsync(
            new() { Port = 0, ApiKey = key, MaxConcurrentSolves = 1, ExportTelemetry = false }, cancel);
        using var handler = new SocketsHttpHandler { UseProxy = false };
        using var channel = GrpcChannel.ForAddress($"http://{server.Address}", new() { HttpHandler = handler });
        var client = new RisService.RisServiceClient(channel);
        var call = new CallOptions([new("authorization", $"Bearer {key}")], cancellationToken: cancel);

        var network = (await client.GenerateNetworkAsync(new(), call)).Network;
        var result = (await client.OptimizeAsync(new() { Network = network, Options = new() }, call)).Result;

        using var series = client.OptimizeSeries(call);
        OptimizeSeriesRequest[] requests =
        [
            new() { Open = new() { Network = network } },
            new() { Update = new() { Demand = { network.Demand } } },
            new() { Evaluate = new() { Coefficients = result.Coefficients } },
            new() { Optimize = new() { Options = new() { Method = V1.Method.Ica, MaxIterations = 2 }, Progress = true } },
            new() { Optimize = new() { Options = new() { Domains = { new Domain { Discrete = new() { Levels = 4 } } } } } },
        ];
        foreach (var request in requests)
        {
            await series.RequestStream.WriteAsync(request, cancel);
        }

        await series.RequestStream.CompleteAsync();
        while (await series.ResponseStream.MoveNext(cancel))
        {
        }
    }
}
