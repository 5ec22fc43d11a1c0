using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace RisGrpc.Server;

/// <summary>Sends telemetry to the console when asked, and over OTLP when the OTEL_* variables ask.</summary>
internal sealed class TelemetryExport : IDisposable
{
    private readonly TracerProvider? _traces;
    private readonly MeterProvider? _metrics;

    public TelemetryExport(bool console)
    {
        if (console || WantsOtlp("TRACES"))
        {
            var traces = Sdk.CreateTracerProviderBuilder().ConfigureResource(Describe).AddSource(Telemetry.SourceName);
            traces = console ? traces.AddConsoleExporter() : traces;
            _traces = (WantsOtlp("TRACES") ? traces.AddOtlpExporter() : traces).Build();
        }

        if (console || WantsOtlp("METRICS"))
        {
            var metrics = Sdk.CreateMeterProviderBuilder().ConfigureResource(Describe).AddMeter(Telemetry.SourceName);
            metrics = console ? metrics.AddConsoleExporter() : metrics;
            _metrics = (WantsOtlp("METRICS") ? metrics.AddOtlpExporter() : metrics).Build();
        }
    }

    public void Dispose()
    {
        _traces?.Dispose();
        _metrics?.Dispose();
    }

    // The detector comes last, so that OTEL_SERVICE_NAME wins.
    private static void Describe(ResourceBuilder resource) =>
        resource.AddService("risgrpc", serviceVersion: ServerInfo.Version).AddEnvironmentVariableDetector();

    private static bool WantsOtlp(string signal) => Variable($"OTEL_{signal}_EXPORTER") is { } exporters
        ? exporters.Contains("otlp", StringComparison.OrdinalIgnoreCase)
        : (Variable("OTEL_EXPORTER_OTLP_ENDPOINT") ?? Variable($"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT")) is not null;

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
