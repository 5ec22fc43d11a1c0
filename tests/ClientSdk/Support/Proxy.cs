using System.Collections.Concurrent;
using System.Net;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using RisGrpc.V1;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>
/// Passes calls on to a server, notes them, and lets a test spoil them. As release 1.0, it names no version and has no
/// batches.
/// </summary>
internal sealed class Proxy : RisService.RisServiceBase, IAsyncDisposable
{
    private readonly GrpcChannel channel;
    private readonly RisService.RisServiceClient server;
    private readonly WebApplication host;
    private readonly bool firstRelease;

    private Proxy(string address, bool firstRelease)
    {
        this.firstRelease = firstRelease;
        channel = GrpcChannel.ForAddress(
            $"http://{address}", new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
        server = new(channel);
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.Logging.ClearProviders();
        builder.WebHost.UseKestrelCore().ConfigureKestrel(
            kestrel => kestrel.Listen(IPAddress.Loopback, 0, port => port.Protocols = HttpProtocols.Http2));
        builder.Services.AddSingleton(this).AddGrpc();
        host = builder.Build();
        host.Use((context, next) =>
        {
            // The server's own header would come back with the trailers of a status that is passed on.
            context.Response.OnStarting(() =>
            {
                context.Response.Headers["risgrpc-version"] = firstRelease ? null : "1.1.0";
                return Task.CompletedTask;
            });
            return Intercept(context, next);
        });
        host.MapGrpcService<Proxy>();
    }

    public string Address => host.Urls.Single();

    public ConcurrentQueue<IMessage> Requests { get; } = new();

    /// <summary>Runs before a request is passed on, and may throw a status.</summary>
    public Func<IMessage, Task> Before { get; set; } = _ => Task.CompletedTask;

    /// <summary>Gets each call as HTTP, and may answer it in place of the server.</summary>
    public Func<HttpContext, RequestDelegate, Task> Intercept { get; set; } = (context, next) => next(context);

    public Action<OptimizeBatchResponse> AfterBatch { get; set; } = _ => { };

    public static RpcException Busy =>
        new(new(StatusCode.Unavailable, "busy"), new Metadata { { "risgrpc-retry-after-ms", "1" } });

    public static RpcException Lost => new(new(StatusCode.Unavailable, "The server is shutting down."));

    public static async Task<Proxy> StartAsync(string address, bool firstRelease)
    {
        var proxy = new Proxy(address, firstRelease);
        await proxy.host.StartAsync();
        return proxy;
    }

    public override async Task<OptimizeResponse> Optimize(OptimizeRequest request, ServerCallContext context) =>
        await server.OptimizeAsync(await NoteAsync(request));

    public override async Task<EvaluateResponse> Evaluate(EvaluateRequest request, ServerCallContext context) =>
        await server.EvaluateAsync(await NoteAsync(request));

    public override async Task<GenerateNetworkResponse> GenerateNetwork(
        GenerateNetworkRequest request, ServerCallContext context) =>
        await server.GenerateNetworkAsync(await NoteAsync(request));

    public override async Task<OptimizeBatchResponse> OptimizeBatch(
        OptimizeBatchRequest request, ServerCallContext context)
    {
        await NoteAsync(request);
        var response = await (firstRelease ? base.OptimizeBatch(request, context)
            : server.OptimizeBatchAsync(request).ResponseAsync);
        AfterBatch(response);
        return response;
    }

    public override async Task OptimizeStream(
        OptimizeStreamRequest request,
        IServerStreamWriter<OptimizeStreamResponse> responseStream,
        ServerCallContext context)
    {
        using var call = server.OptimizeStream(await NoteAsync(request), cancellationToken: context.CancellationToken);
        await CopyAsync(call.ResponseStream, responseStream);
    }

    public override async Task OptimizeSeries(
        IAsyncStreamReader<OptimizeSeriesRequest> requestStream,
        IServerStreamWriter<OptimizeSeriesResponse> responseStream,
        ServerCallContext context)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken);
        using var call = server.OptimizeSeries(cancellationToken: ended.Token);
        var sending = CopyAsync(requestStream, call.RequestStream, ended.Token)
            .ContinueWith(_ => call.RequestStream.CompleteAsync(), TaskScheduler.Default);
        try
        {
            await CopyAsync(call.ResponseStream, responseStream);
        }
        finally
        {
            // Kestrel reuses its streams, so a read that outlived this call would take the next call's request.
            await ended.CancelAsync();
            await sending;
        }
    }

    public ValueTask DisposeAsync()
    {
        channel.Dispose();
        return host.DisposeAsync();
    }

    private static async Task CopyAsync<T>(
        IAsyncStreamReader<T> from, IAsyncStreamWriter<T> to, CancellationToken cancel = default)
    {
        await foreach (var message in from.ReadAllAsync(cancel))
        {
            await to.WriteAsync(message, CancellationToken.None);
        }
    }

    private async Task<T> NoteAsync<T>(T request)
        where T : IMessage
    {
        Requests.Enqueue(request);
        await Before(request);
        return request;
    }
}
