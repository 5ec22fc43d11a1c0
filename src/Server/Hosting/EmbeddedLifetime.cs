using Microsoft.Extensions.Hosting;

namespace RisGrpc.Server.Hosting;

/// <summary>
/// Replaces the host's default lifetime, which would take Ctrl-C and SIGTERM from an embedding program.
/// </summary>
internal sealed class EmbeddedLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
