using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace RisGrpc.Server.Hosting;

/// <summary>Sets Kestrel up: the two ports, TLS, and HTTP/2 for large requests and long quiet calls.</summary>
internal sealed class Listeners(ServerSettings settings) : IDisposable
{
    // A request below the clients' threshold for chunks goes up without waiting for a window update.
    private const int StreamWindowBytes = 4 * ServerSettings.Mebibyte;
    private const int ConnectionWindowBytes = 4 * StreamWindowBytes;
    private const int FrameBytes = 64 * 1024;
    private static readonly TimeSpan PingTimeout = TimeSpan.FromMinutes(1);

    private readonly HttpsConnectionAdapterOptions? _tls = LoadCertificate(settings);
    private ListenOptions? _grpc;
    private ListenOptions? _monitor;

    public ConnectionTurnover Turnover { get; } = new(settings.MaxConnectionAge);

    public string GrpcAddress => _grpc!.IPEndPoint!.ToString();

    public Uri? MonitorUrl => _monitor is null ? null : new Uri($"{Scheme}://{_monitor.IPEndPoint}/");

    private string Scheme => _tls is null ? Uri.UriSchemeHttp : Uri.UriSchemeHttps;

    public bool IsForMonitor(HttpContext http) => http.Connection.LocalPort == _monitor?.IPEndPoint!.Port;

    public void Configure(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;

        // Envoy and Istio end TLS, and then forward the scheme https in cleartext.
        kestrel.AllowAlternateSchemes = true;
        var limits = kestrel.Limits;
        limits.Http2.InitialStreamWindowSize = StreamWindowBytes;
        limits.Http2.InitialConnectionWindowSize = ConnectionWindowBytes;
        limits.Http2.MaxFrameSize = FrameBytes;
        limits.Http2.MaxStreamsPerConnection = ServerInfo.MaxCallsPerConnection;
        limits.Http2.KeepAlivePingDelay = settings.KeepAlive;
        limits.Http2.KeepAlivePingTimeout = PingTimeout;

        // Kestrel would punish one slow reader by closing the connection, with all other calls on it.
        limits.MinResponseDataRate = null;

        // Without TLS, HTTP/1.1 and HTTP/2 cannot share a port.
        _grpc = Listen(kestrel, settings.Port, HttpProtocols.Http2);
        _grpc.Use(Turnover.TrackAsync);
        _monitor = settings.MonitorPort is { } port ? Listen(kestrel, port, HttpProtocols.Http1) : null;
    }

    public void Dispose() => Turnover.Dispose();

    private static HttpsConnectionAdapterOptions? LoadCertificate(ServerSettings settings)
    {
        if (settings.TlsCertificateFile is not { } path)
        {
            return null;
        }

        try
        {
            using var pem = X509Certificate2.CreateFromPemFile(path, settings.TlsKeyFile);
            X509Certificate2Collection chain = [];
            chain.ImportFromPemFile(path);

            // Windows cannot serve with the ephemeral key of a PEM file.
            var certificate = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
            return new HttpsConnectionAdapterOptions
            {
                ServerCertificate = certificate,
                ServerCertificateChain = chain,
            };
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new ArgumentException(
                "--tls-cert and --tls-key must be PEM files with a certificate and its unencrypted private key.",
                error);
        }
    }

    private ListenOptions Listen(KestrelServerOptions kestrel, int port, HttpProtocols protocols)
    {
        ListenOptions? listener = null;
        kestrel.Listen(new IPEndPoint(settings.ListenAddress, port), options => listener = options);
        listener!.Protocols = protocols;
        return _tls is null ? listener : listener.UseHttps(_tls);
    }
}
