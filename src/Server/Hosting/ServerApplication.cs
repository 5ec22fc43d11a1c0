using System.Net;
using Grpc.AspNetCore.Server.Model;
using Grpc.Health.V1;
using Grpc.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RisGrpc.Server.Monitoring;
using RisGrpc.Server.Solving;
using RisGrpc.V1;

namespace RisGrpc.Server.Hosting;

/// <summary>Puts the server's parts together. It reads no configuration file, so the settings alone decide.</summary>
internal static class ServerApplication
{
    public static WebApplication Build(ServiceParts parts, Listeners listeners)
    {
        var settings = parts.Settings;
        var options = new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory };
        var builder = WebApplication.CreateEmptyBuilder(options);
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().ConfigureKestrel(listeners.Configure);
        builder.WebHost.UseSockets(sockets => sockets.WaitForDataBeforeAllocatingBuffer = false);
        AddLogging(builder.Logging, settings.Log);
        builder.Services
            .AddSingleton<IHostLifetime, EmbeddedLifetime>()
            .AddSingleton<IMemoryPoolFactory<byte>>(SocketMemoryPool.Instance)
            .AddSingleton(parts);
        AddGrpc(builder.Services);

        var app = builder.Build();
        var gatekeeper = new Gatekeeper(settings.ApiKey, parts.Telemetry);
        var shared = settings.ApiKey is not null && !IPAddress.IsLoopback(settings.ListenAddress);
        var page = new MonitorPage(parts.Runs, gatekeeper.Admits, anyHostName: shared);
        app.Use((http, next) =>
        {
            if (listeners.IsForMonitor(http))
            {
                return page.ServeAsync(http);
            }

            http.Response.Headers[ServerInfo.VersionHeader] = ServerInfo.Version;
            http.Response.Headers.GrpcAcceptEncoding = "identity";

            // A client that watches the health of each connection would reconnect without end.
            if (!Gatekeeper.IsHealthCheck(http.Request))
            {
                listeners.Turnover.OnCall(http);
            }

            return gatekeeper.GuardGrpcAsync(http, next);
        });
        app.MapGrpcService<ServiceParts>();
        app.MapGrpcHealthChecksService();
        app.MapGrpcReflectionService();
        return app;
    }

    private static void AddGrpc(IServiceCollection services)
    {
        services.AddRouting().AddGrpc(grpc => grpc.CompressionProviders = []);
        services.AddSingleton<IServiceMethodProvider<ServiceParts>, ServiceBinding>();
        services.AddSingleton(new ReflectionServiceImpl(RisService.Descriptor, Health.Descriptor))
            .AddSingleton(new ReflectionV1ServiceImpl(RisService.Descriptor, Health.Descriptor))
            .AddGrpcReflection();
        services.AddGrpcHealthChecks(health => health.Services.Map(RisService.Descriptor.FullName, _ => true))
            .AddCheck<ServingCheck>("serving");
    }

    private static void AddLogging(ILoggingBuilder logging, ILoggerProvider? log)
    {
        if (log is null)
        {
            logging.AddSimpleConsole().AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        }
        else
        {
            logging.AddProvider(log);
        }

        logging.SetMinimumLevel(LogLevel.Warning)
            // With any level on, ASP.NET makes a span and a scope for each request.
            .AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None)
            // A failed start is reported by its exception, and NOT_SERVING is no fault.
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None);
    }

    private sealed class ServingCheck(IHostApplicationLifetime lifetime) : IHealthCheck
    {
        public Task<HealthCheckResult> CheckHealthAsync(
            HealthCheckContext context, CancellationToken cancellationToken) =>
            Task.FromResult(lifetime.ApplicationStopping.IsCancellationRequested
                ? HealthCheckResult.Unhealthy()
                : HealthCheckResult.Healthy());
    }
}
