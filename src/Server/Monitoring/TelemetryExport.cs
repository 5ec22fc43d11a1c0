using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace RisGrpc.Server.Monitoring;

/// <summary>Sends telemetry to the console when asked, and over OTLP when the OTEL_* variables ask.</summary>
internal sealed class TelemetryExport : IDisposable
{
    // A silent collector would hold the exit for 5 s a signal. With the grace of 20 s and 5 s for the last answers,
    // this stays inside the 30 s that Kubernetes gives a pod.
    private static readonly TimeSpan LastExportTimeout = TimeSpan.FromSeconds(3);

    private readonly List<IDisposable> _pipelines = [];

    private TelemetryExport(bool console, bool traces, bool metrics)
    {
        if (console)
        {
            _pipelines.Add(OpenTelemetrySdk.Create(sdk => sdk.ConfigureResource(Describe)
                .WithTracing(spans => spans.AddSource(Telemetry.SourceName).AddConsoleExporter())
                .WithMetrics(meters => meters.AddMeter(Telemetry.SourceName).AddConsoleExporter())));
        }

        if (traces || metrics)
        {
            _pipelines.Add(StartOtlp(traces, metrics));
        }
    }

    /// <summary>Null where nothing is to be exported, so that the exporters are not even loaded.</summary>
    public static TelemetryExport? Start(bool console)
    {
        var traces = WantsOtlp("TRACES");
        var metrics = WantsOtlp("METRICS");
        return console || traces || metrics ? new TelemetryExport(console, traces, metrics) : null;
    }

    /// <summary>Sends what is left. An export that takes too long is left behind, and ends with the process.</summary>
    public void Dispose()
    {
        var lastExport = Task.Factory.StartNew(
            () => _pipelines.ForEach(pipeline => pipeline.Dispose()),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        lastExport.Wait(LastExportTimeout);
    }

    /// <summary>
    /// Only UseOtlpExporter reads the variables of each signal. It sets up every signal, but one whose provider is
    /// never asked for sends nothing.
    /// </summary>
    private static ServiceProvider StartOtlp(bool traces, bool metrics)
    {
        var builder = new Builder(new ServiceCollection());
        builder.ConfigureResource(Describe)
            .WithTracing(spans => spans.AddSource(Telemetry.SourceName))
            .WithMetrics(meters => meters.AddMeter(Telemetry.SourceName))
            .UseOtlpExporter();
        var providers = builder.Services.BuildServiceProvider();
        if (traces)
        {
            providers.GetRequiredService<TracerProvider>();
        }

        if (metrics)
        {
            providers.GetRequiredService<MeterProvider>();
        }

        return providers;
    }

    // The detector comes last, so that OTEL_SERVICE_NAME wins.
    private static void Describe(ResourceBuilder resource) =>
        resource.AddService("risgrpc", serviceVersion: ServerInfo.Version).AddEnvironmentVariableDetector();

    private static bool WantsOtlp(string signal) => Variable($"OTEL_{signal}_EXPORTER") is { } exporters
        ? exporters.Contains("otlp", StringComparison.OrdinalIgnoreCase)
        : (Variable("OTEL_EXPORTER_OTLP_ENDPOINT") ?? Variable($"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT")) is not null;

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private sealed record Builder(IServiceCollection Services) : IOpenTelemetryBuilder;
}
