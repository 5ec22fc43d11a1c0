using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using Grpc.Core;
using Grpc.Net.Client.Balancer;

namespace RisGrpc.Transport;

/// <summary>How a name is looked up, and how often while all goes well.</summary>
internal sealed record NameService(Func<string, CancellationToken, Task<IPAddress[]>> LookUp, TimeSpan Interval)
{
    public static NameService System { get; } = new(Dns.GetHostAddressesAsync, TimeSpan.FromSeconds(10));
}

/// <summary>
/// Follows the replicas behind a DNS name. gRPC's own resolver looks at most every 15 s, and only when a connection
/// closes or its timer fires, which is too late for a rolling update.
/// </summary>
internal sealed class DnsReplicas(Uri server, NameService names) : Resolver
{
    // The balancer sends this attribute as the authority, and TLS checks the certificate against it.
    private static readonly BalancerAttributesKey<string> Authority = new("HostOverride");

    private readonly CancellationTokenSource ended = new();
    private readonly Channel<bool> wanted =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    public override void Start(Action<ResolverResult> listener) => _ = Task.Run(() => FollowAsync(listener));

    /// <summary>Looks again soon: a tenth of the interval after the last look.</summary>
    public override void Refresh() => wanted.Writer.TryWrite(true);

    protected override void Dispose(bool disposing)
    {
        ended.Cancel();
        base.Dispose(disposing);
    }

    private async Task FollowAsync(Action<ResolverResult> listener)
    {
        using var timer = new Timer(_ => Refresh(), null, names.Interval, names.Interval);
        bool known = false;
        while (true)
        {
            try
            {
                var found = await names.LookUp(server.IdnHost, ended.Token).ConfigureAwait(false);
                listener(ResolverResult.ForResult([.. found.Select(Replica)]));
                known = true;
            }
            catch (Exception error) when (error is SocketException or ArgumentException)
            {
                // A name without ready replicas does not resolve. Those that are known may still answer.
                if (!known)
                {
                    listener(ResolverResult.ForFailure(new Status(StatusCode.Unavailable, error.Message, error)));
                }
            }

            await Task.Delay(names.Interval / 10, ended.Token).ConfigureAwait(false);
            await wanted.Reader.ReadAsync(ended.Token).ConfigureAwait(false);
        }
    }

    private BalancerAddress Replica(IPAddress address)
    {
        var replica = new BalancerAddress(address.ToString(), server.Port);
        replica.Attributes.Set(Authority, $"{server.IdnHost}:{server.Port}");
        return replica;
    }
}
