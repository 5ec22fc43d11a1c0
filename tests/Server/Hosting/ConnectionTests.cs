using System.Net;
using System.Net.Sockets;
using System.Text;

namespace RisGrpc.Server.Tests;

/// <summary>What proxies and balancing clients need of a connection.</summary>
public class ConnectionTests
{
    private const byte Data = 0;
    private const byte Headers = 1;
    private const byte Reset = 3;
    private const byte Settings = 4;
    private const byte Ping = 6;
    private const byte GoAway = 7;

    [Fact]
    public async Task TheSchemeHttpsIsServedInCleartext()
    {
        await using var server = await TestServer.StartAsync();
        using var socket = await ConnectAsync(server);

        await AskForInfoAsync(socket, "https");

        Assert.Equal(Data, await FirstOfAsync(socket, Data, Reset));
    }

    [Fact]
    public async Task ADrainingServerClosesOldConnectionsAtOnceAndNewOnesAfterACall()
    {
        await using var server = await TestServer.StartAsync(new() { ShutdownGrace = TimeSpan.FromHours(1) });
        using var solve = await server.OccupyAsync();
        using var idle = await ConnectAsync(server);
        await FirstOfAsync(idle, Settings);

        var stopping = server.Server.DisposeAsync().AsTask();

        await FirstOfAsync(idle, GoAway);
        using var late = await ConnectAsync(server);
        await AskForInfoAsync(late, "http");
        await FirstOfAsync(late, GoAway);
        Assert.False(stopping.IsCompleted);
        Assert.Equal(1, server.Queue.Running);
        solve.Dispose();
        await stopping;
    }

    [Fact]
    public async Task AnOldConnectionIsReplacedWhileItsSeriesGoesOn()
    {
        await using var server =
            await TestServer.StartAsync(new() { MaxConnectionAge = TimeSpan.FromMilliseconds(50) });
        var connections = 0;
        var client = new RisService.RisServiceClient(server.Connect(new()
        {
            PlaintextStreamFilter = (context, _) =>
            {
                Interlocked.Increment(ref connections);
                return new(context.PlaintextStream);
            },
        }));
        using var series = client.OptimizeSeries();
        await series.RequestStream.WriteAsync(new() { Open = new() { Network = OneLink } });
        await series.ResponseStream.MoveNext();

        for (var call = 0; call < 10 && connections == 1; call++)
        {
            await Task.Delay(60);
            await client.OptimizeAsync(new() { Network = OneLink });
        }

        Assert.Equal(2, connections);
        await series.RequestStream.WriteAsync(new() { Optimize = new() });
        await series.ResponseStream.MoveNext();
        Assert.Equal(0.5, series.ResponseStream.Current.Result.Evaluation.TotalLoad, 1e-4);
    }

    [Fact]
    public async Task AQuietConnectionIsPinged()
    {
        await using var server = await TestServer.StartAsync(new() { KeepAlive = TimeSpan.FromSeconds(1) });
        using var socket = await ConnectAsync(server);

        Assert.Equal(Ping, await FirstOfAsync(socket, Ping, GoAway));
    }

    private static async Task<TcpClient> ConnectAsync(TestServer server)
    {
        var socket = new TcpClient();
        await socket.ConnectAsync(IPEndPoint.Parse(server.Server.Address));
        byte[] preface = [.. "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"u8, .. Frame(Settings, 0, 0, [])];
        await socket.GetStream().WriteAsync(preface);
        return socket;
    }

    private static async Task AskForInfoAsync(TcpClient socket, string scheme)
    {
        const byte EndStream = 1;
        const byte EndHeaders = 4;
        static byte[] Text(string text) => [(byte)text.Length, .. Encoding.ASCII.GetBytes(text)];
        static byte[] Literal(string name, string value) => [0, .. Text(name), .. Text(value)];
        byte[] headers =
        [
            .. Literal(":method", "POST"), .. Literal(":scheme", scheme), .. Literal(":authority", "risgrpc"),
            .. Literal(":path", "/risgrpc.v1.RisService/GetServerInfo"), .. Literal("content-type", "application/grpc"),
        ];
        byte[] call = [.. Frame(Headers, EndHeaders, 1, headers), .. Frame(Data, EndStream, 1, new byte[5])];
        await socket.GetStream().WriteAsync(call);
    }

    private static byte[] Frame(byte type, byte flags, byte stream, byte[] payload) =>
        [0, 0, (byte)payload.Length, type, flags, 0, 0, 0, stream, .. payload];

    /// <summary>Reads frames until one has one of these types.</summary>
    private static async Task<byte> FirstOfAsync(TcpClient socket, params byte[] types)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(20));
        var header = new byte[9];
        do
        {
            await socket.GetStream().ReadExactlyAsync(header, patience.Token);
            await socket.GetStream().ReadExactlyAsync(new byte[(header[1] << 8) + header[2]], patience.Token);
        }
        while (!types.Contains(header[3]));
        return header[3];
    }
}
