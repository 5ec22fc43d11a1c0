using Microsoft.Extensions.Logging;
using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>How a <see cref="RisClient"/> connects.</summary>
public sealed class ClientOptions
{
    /// <summary>The server's bearer key. Default: the environment variable RISGRPC_API_KEY.</summary>
    public string? ApiKey { get; init; }

    /// <summary>The path of a PEM file with the certificates to trust for https. Default: the system's.</summary>
    public string? RootCertificate { get; init; }

    /// <summary>
    /// How long a call waits for a busy server, or for a replica to replace a lost one. Time spent solving does not
    /// count. Default: one minute.
    /// </summary>
    public TimeSpan BusyTimeout { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>Is told of each repeated call, at the level Information. Default: nothing is logged.</summary>
    public ILogger? Logger { get; init; }

    internal NameService Names { get; init; } = NameService.System;
}
