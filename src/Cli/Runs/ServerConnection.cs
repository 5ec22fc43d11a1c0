using RisGrpc.Server;

namespace RisGrpc.Cli.Runs;

/// <summary>A client, and the embedded server that ends with it, if there is one.</summary>
internal sealed class ServerConnection(RisClient client, InProcessServer? embedded) : IAsyncDisposable
{
    public RisClient Client => client;

    public ValueTask DisposeAsync()
    {
        client.Dispose();
        return embedded?.DisposeAsync() ?? ValueTask.CompletedTask;
    }
}
