using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Grpc.Core;
using Grpc.Net.Client;
using Grpc.Net.Client.Balancer;
using Grpc.Net.Client.Configuration;

namespace RisGrpc.Transport;

/// <summary>Opens the gRPC channel to one or several addresses.</summary>
internal static class Channels
{
    public static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);

    /// <summary>The resolver is null where there is one server, with nothing to balance.</summary>
    public static (GrpcChannel Channel, Resolver? Replicas) Open(Uri[] servers, ClientOptions settings)
    {
        string? rootCertificate = settings.RootCertificate;
        bool secure = servers[0].Scheme == Uri.UriSchemeHttps;
        if (rootCertificate is not null && !secure)
        {
            throw new InvalidInputException("address: a root certificate needs TLS; write https://host:port");
        }

        var options = new GrpcChannelOptions
        {
            HttpHandler = new SocketsHttpHandler
            {
                // A web proxy cannot carry cleartext HTTP/2, and gRPC refuses to balance through one.
                UseProxy = false,
                ConnectTimeout = ConnectTimeout,
                EnableMultipleHttp2Connections = true,
                // The server's window, so that a large answer does not wait for window updates.
                InitialHttp2StreamWindowSize = 4 << 20,
                // A long solve is silent: pings hold the connection open, and tell when the server has vanished.
                KeepAlivePingDelay = TimeSpan.FromSeconds(30),
                KeepAlivePingTimeout = TimeSpan.FromSeconds(30),
                KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
                SslOptions = { CertificateChainPolicy = rootCertificate is null ? null : Trust(rootCertificate) },
            },
            DisposeHttpClient = true,
            Credentials = secure ? ChannelCredentials.SecureSsl : ChannelCredentials.Insecure,
            MaxReceiveMessageSize = null,
            InitialReconnectBackoff = TimeSpan.FromMilliseconds(100),
            MaxReconnectBackoff = TimeSpan.FromSeconds(1),
        };
        if (servers is [var only] && (only.HostNameType != UriHostNameType.Dns || only.IsLoopback))
        {
            return (GrpcChannel.ForAddress(only, options), null);
        }

        var replicas = new Replicas(servers, settings.Names);
        options.ServiceConfig = new ServiceConfig { LoadBalancingConfigs = { new RoundRobinConfig() } };
        options.ServiceProvider = replicas;
        return (GrpcChannel.ForAddress($"{replicas.Name}:///risgrpc", options), replicas.Resolver);
    }

    private static X509ChainPolicy Trust(string path)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        try
        {
            policy.CustomTrustStore.ImportFromPemFile(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new InvalidInputException($"root_certificate: cannot read '{path}': {error.Message}", error);
        }

        return policy.CustomTrustStore.Count > 0
            ? policy
            : throw new InvalidInputException($"root_certificate: '{path}' holds no PEM certificate");
    }

    // gRPC takes a resolver only from a factory, and that only from a service provider.
    private sealed class Replicas(Uri[] servers, NameService names) : ResolverFactory, IServiceProvider
    {
        public override string Name => "replicas";

        public Resolver? Resolver { get; private set; }

        public override Resolver Create(ResolverOptions options)
        {
            if (servers is [var name])
            {
                Resolver = new DnsReplicas(name, names);
            }
            else
            {
                var addresses = servers.Select(uri => new BalancerAddress(uri.IdnHost, uri.Port));
                Resolver = new StaticResolverFactory(_ => addresses).Create(options);
            }

            return Resolver;
        }

        public object? GetService(Type serviceType) =>
            serviceType == typeof(IEnumerable<ResolverFactory>) ? new ResolverFactory[] { this } : null;
    }
}
