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
using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>Puts the server's parts together. It reads no configuration file, so the settings alone decide.</summary>
internal static class ServerApplication
{
    public static WebApplication Build(ServerSettings settings, Listeners listeners)
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().ConfigureKestrel(listeners.Configure);
        builder.WebHost.UseSockets(sockets => sockets.WaitForDataBeforeAllocatingBuffer = false);
        AddLogging(builder.Logging, settings.Log);
        AddParts(builder.Services, settings);
        AddGrpc(builder.Services);

        var app = builder.Build();
        if (settings.ExportTelemetry)
        {
            app.Services.GetRequiredService<TelemetryExport>();
        }

        var gatekeeper = app.Services.GetRequiredService<Gatekeeper>();
        var shared = settings.ApiKey is not null && !System.Net.IPAddress.IsLoopback(settings.ListenAddress);
        var page = new MonitorPage(app.Services.GetRequiredService<RunRegistry>(), gatekeeper, anyHostName: shared);
        app.Use((http, next) =>
            listeners.IsForMonitor(http) ? page.ServeAsync(http) : gatekeeper.GuardGrpcAsync(http, next));
        app.MapGrpcService<RisEndpoint>();
        app.MapGrpcHealthChecksService();
        app.MapGrpcReflectionService();
        return app;
    }

    private static void AddParts(IServiceCollection services, ServerSettings settings) => services
        .AddSingleton<IHostLifetime, EmbeddedLifetime>()
        .AddSingleton<IMemoryPoolFactory<byte>>(SocketMemoryPool.Instance)
        .AddSingleton(settings)
        .AddSingleton(new MemoryBudget(settings.MemoryBudgetBytes))
        .AddSingleton(_ => new SolveQueue(settings.MaxConcurrentSolves, settings.MaxQueuedSolves))
        .AddSingleton(_ => new TelemetryExport(settings.TelemetryConsole))
        .AddSingleton(parts => new Gatekeeper(settings.ApiKey, parts.GetRequiredService<Telemetry>()))
        .AddSingleton<RunRegistry>()
        .AddSingleton<Telemetry>()
        .AddSingleton<SolvePath>()
        .AddSingleton<RisEndpoint>();

    private static void AddGrpc(IServiceCollection services)
    {
        services.AddRouting().AddGrpc(grpc => grpc.CompressionProviders = []);
        services.AddSingleton<IServiceMethodProvider<RisEndpoint>, ServiceBinding>();
        services.AddSingleton(new ReflectionServiceImpl(RisService.Descriptor, Health.Descriptor))
            .AddSingleton(new ReflectionV1ServiceImpl(RisService.Descriptor, Health.Descriptor))
            .AddGrpcReflection();
        services.AddGrpcHealthChecks(health => health.Services.Map(RisService.Descriptor.FullName, _ => true))
            .AddCheck<ServingCheck>("serving");
    }

    private static void AddLogging(ILoggingBuilder logging, ILoggerProvider? log)
    {
        _ = log is null
            ? logging.AddSimpleConsole().AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            : logging.AddProvider(log);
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
