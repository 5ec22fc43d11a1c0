using System.Net;
using Microsoft.Extensions.Logging;

namespace RisGrpc.Server;

/// <summary>Where a server listens, whom it lets in, and how much it takes on.</summary>
public sealed record ServerSettings
{
    internal const int Mebibyte = 1 << 20;

    /// <summary>An IP address of this machine, or "localhost".</summary>
    public string Host { get; init; } = "127.0.0.1";

    /// <summary>The gRPC port; 0 takes any free one.</summary>
    public int Port { get; init; } = 50051;

    /// <summary>The port of the monitor page; 0 takes any free one, and null serves no page.</summary>
    public int? MonitorPort { get; init; }

    /// <summary>The bearer key that callers and watchers must present.</summary>
    public string? ApiKey { get; init; }

    /// <summary>A PEM file with the certificate and then its chain. Turns TLS on.</summary>
    public string? TlsCertificateFile { get; init; }

    /// <summary>A PEM file with the private key, unless the certificate's file holds it.</summary>
    public string? TlsKeyFile { get; init; }

    /// <summary>Permits listening beyond loopback without a key.</summary>
    public bool AllowUnauthenticated { get; init; }

    /// <summary>Prints traces and metrics on standard output.</summary>
    public bool TelemetryConsole { get; init; }

    /// <summary>Bytes in one message, in either direction.</summary>
    public int MaxMessageBytes { get; init; } = 256 * Mebibyte;

    /// <summary>Bytes that uploads, open series and solves may hold together. Default: half of the memory.</summary>
    public long MemoryBudgetBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;

    /// <summary>Solves that run at once, and the cores that a large solve may use while it is alone.</summary>
    public int MaxConcurrentSolves { get; init; } = Environment.ProcessorCount;

    /// <summary>Solves that may wait; more are refused as busy.</summary>
    public int MaxQueuedSolves { get; init; } = 1024;

    /// <summary>How long a series may stay silent, or a caller may leave an answer unread.</summary>
    public TimeSpan MaxIdle { get; init; } = TimeSpan.FromHours(1);

    /// <summary>
    /// How long running solves may go on after a request to stop, before they return their best point.
    /// </summary>
    public TimeSpan ShutdownGrace { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>
    /// The age after which a connection is asked to close, so that its client looks for new replicas. Default: none.
    /// </summary>
    public TimeSpan? MaxConnectionAge { get; init; }

    /// <summary>
    /// Compiles the solve path before the start returns, so that the first call is as fast as the rest.
    /// </summary>
    public bool WarmUp { get; init; }

    /// <summary>Warm up only the default method, for a parent process that waits for this server.</summary>
    internal bool QuickStart { get; init; }

    /// <summary>Receives warnings and errors. Default: standard error.</summary>
    public ILoggerProvider? Log { get; init; }

    /// <summary>The silence after which a connection is pinged: short enough for NATs and load balancers.</summary>
    internal TimeSpan KeepAlive { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Set for a service that the warm-up calls, whose solves are nobody's and reach no exporter.</summary>
    internal bool IsRehearsal { get; init; }

    internal IPAddress ListenAddress => Host switch
    {
        "localhost" => IPAddress.Loopback,
        _ when IPAddress.TryParse(Host, out var address) => address,
        _ => throw new ArgumentException("--host must be an IP address of this machine, such as 127.0.0.1 or 0.0.0.0."),
    };

    /// <summary>Leaves the key out, unlike the text that a record has by itself.</summary>
    public override string ToString() => $"{Host}:{Port}";
}
