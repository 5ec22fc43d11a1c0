using System.Diagnostics;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace RisGrpc.Server.Hosting;

/// <summary>
/// Sends GOAWAY when the server drains, and on connections past their age. A gRPC client resolves the server's name
/// again only when a connection closes, so this is how it finds other replicas. Calls in progress go on.
/// </summary>
internal sealed class ConnectionTurnover(TimeSpan? maxAge) : IDisposable
{
    private readonly CancellationTokenSource _draining = new();

    /// <summary>Closes the open connections, and from now on each new one after its first call.</summary>
    public void Drain() => _draining.Cancel();

    public async Task TrackAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        var lifetime = connection.Features.GetRequiredFeature<IConnectionLifetimeNotificationFeature>();
        connection.Features.Set(new Opened(Stopwatch.GetTimestamp()));

        // A connection that opens during the drain may be a probe's, which is owed its answer.
        using var drain = _draining.IsCancellationRequested ? default : _draining.Token.Register(lifetime.RequestClose);
        await next(connection);
    }

    /// <summary>Closing during a call tells the client before its answer, so that its next call is not lost.</summary>
    public void OnCall(HttpContext http)
    {
        var isOld = maxAge is not null
            && Stopwatch.GetElapsedTime(http.Features.GetRequiredFeature<Opened>().At) > maxAge;
        if (isOld || _draining.IsCancellationRequested)
        {
            http.Features.GetRequiredFeature<IConnectionLifetimeNotificationFeature>().RequestClose();
        }
    }

    public void Dispose() => _draining.Dispose();

    private sealed record Opened(long At);
}
