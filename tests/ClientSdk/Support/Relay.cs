using System.Net;
using System.Net.Sockets;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Passes TCP on to a server and counts what goes up.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource cut = new();
    private long bytesUp;

    public Relay(string server)
    {
        listener.Start();
        Address = listener.LocalEndpoint.ToString()!;
        _ = AcceptAsync(IPEndPoint.Parse(server));
    }

    public string Address { get; }

    public long BytesUp => Interlocked.Read(ref bytesUp);

    /// <summary>Drops every connection, old and new, as a crashed server would. The port stays ours.</summary>
    public void Cut() => cut.Cancel();

    public void Dispose()
    {
        cut.Cancel();
        listener.Dispose();
    }

    private async Task AcceptAsync(IPEndPoint server)
    {
        while (true)
        {
            _ = PassAsync(await listener.AcceptTcpClientAsync(), server);
        }
    }

    private async Task PassAsync(TcpClient caller, IPEndPoint server)
    {
        using (caller)
        {
            caller.NoDelay = true;
            using var callee = new TcpClient { NoDelay = true };
            await callee.ConnectAsync(server, cut.Token);
            await Task.WhenAny(
                CopyUpAsync(caller.GetStream(), callee.GetStream()),
                callee.GetStream().CopyToAsync(caller.GetStream(), cut.Token));
        }
    }

    private async Task CopyUpAsync(Stream from, Stream to)
    {
        byte[] buffer = new byte[1 << 16];
        while (await from.ReadAsync(buffer, cut.Token) is > 0 and int count)
        {
            Interlocked.Add(ref bytesUp, count);
            await to.WriteAsync(buffer.AsMemory(0, count), cut.Token);
        }
    }
}
