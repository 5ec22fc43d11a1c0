using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>A running server. Disposing of it stops it.</summary>
public sealed class RisServer : IAsyncDisposable
{
    private readonly WebApplication _app;

    private RisServer(WebApplication app, string address) => (_app, Address) = (app, address);

    /// <summary>Where it listens, as "host:port".</summary>
    public string Address { get; }

    /// <summary>Starts a server in this process.</summary>
    public static async Task<RisServer> StartAsync(ServerSettings settings, CancellationToken cancel = default)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        ListenOptions? listener = null;
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(
            IPAddress.Parse(settings.Host), settings.Port, options => (listener = options).Protocols = HttpProtocols.Http2));
        builder.Services.AddSingleton<IHostLifetime, EmbeddedLifetime>().AddRouting().AddGrpc();
        builder.Services.AddGrpcHealthChecks().AddCheck("serving", () => new(Microsoft.Extensions.Diagnostics.HealthChecks.HealthStatus.Healthy));
        var app = builder.Build();
        app.MapGrpcService<RisEndpoint>();
        app.MapGrpcHealthChecksService();
        await app.StartAsync(cancel);
        return new RisServer(app, listener!.IPEndPoint!.ToString());
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }
}

internal sealed class RisEndpoint : RisService.RisServiceBase
{
    public override Task<GetServerInfoResponse> GetServerInfo(GetServerInfoRequest request, Grpc.Core.ServerCallContext context) =>
        Task.FromResult(new GetServerInfoResponse
        {
            Version = typeof(RisServer).Assembly.GetName().Version!.ToString(3),
            Cores = Environment.ProcessorCount,
            Limits = new(),
        });
}
