using System.Diagnostics;
using System.Net.Sockets;
using System.Security.Authentication;
using Grpc.Core;
using Grpc.Net.Client;
using Grpc.Net.Client.Balancer;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace RisGrpc.Transport;

/// <summary>The way to the servers: the stub, the key, typed errors and retries.</summary>
internal sealed class Connection : IDisposable
{
    public const string RetryAfterTrailer = "risgrpc-retry-after-ms";

    private const uint MaxRetryAfterMilliseconds = 10_000;

    // The balancer takes a replica that accepts connections for healthy, even if it then drops them, as a port
    // forwarder does. Each try may pick it again, so it takes many to be sure of reaching another.
    private const int TriesOfReplicasBetweenPauses = 5;

    // A try that lasts this long was not just waiting to connect.
    private static readonly TimeSpan SurelyConnected = 1.5 * Channels.ConnectTimeout;

    private readonly GrpcChannel? channel;
    private readonly Resolver? replicas;
    private readonly Metadata? headers;
    private readonly string address;
    private readonly TimeSpan timeout;
    private readonly bool isRemote;
    private volatile bool hasAnswered;
    private volatile bool disposed;

    public Connection(string address, ClientOptions options, ILogger? logger)
    {
        this.address = address;
        Log = new Log(logger ?? NullLogger.Instance, address);
        timeout = options.BusyTimeout;
        headers = KeyHeader(options.ApiKey ?? Environment.GetEnvironmentVariable("RISGRPC_API_KEY"));
        var servers = Addresses.Parse(address);
        isRemote = servers is not [{ IsLoopback: true }];
        (channel, replicas) = Channels.Open(servers, options);
        Stub = new V1.RisService.RisServiceClient(channel);
    }

    public Connection(CallInvoker invoker)
    {
        address = invoker.GetType().Name;
        Log = new Log(NullLogger.Instance, address);
        timeout = new ClientOptions().BusyTimeout;
        Stub = new V1.RisService.RisServiceClient(invoker);
    }

    public V1.RisService.RisServiceClient Stub { get; }

    public Log Log { get; }

    public CallOptions Call(CancellationToken cancellation)
    {
        ObjectDisposedException.ThrowIf(disposed, typeof(RisClient));
        return new CallOptions(headers, cancellationToken: cancellation);
    }

    /// <summary>
    /// Repeats a call while the server is busy and, with <paramref name="reconnect"/>, while it is lost.
    /// gRPC's own retries give up past 1 MiB of request, which is less than the paper's network.
    /// </summary>
    public async Task<T> RetryAsync<T>(Func<Task<T>> attempt, bool reconnect, CancellationToken cancellation)
    {
        var patience = new Patience(timeout, replicas is null ? 1 : TriesOfReplicasBetweenPauses);
        while (true)
        {
            long began = Stopwatch.GetTimestamp();
            try
            {
                var answer = await TranslateAsync(attempt, cancellation).ConfigureAwait(false);
                hasAnswered = true;
                return answer;
            }
            catch (RisException error) when (error is ServerBusyException || (reconnect && IsLoss(error)))
            {
                var pause = PauseAfter(error, Stopwatch.GetElapsedTime(began), patience);
                if (pause is null)
                {
                    throw;
                }

                Log.Retry(pause.Value, error);
                await Task.Delay(pause.Value, cancellation).ConfigureAwait(false);
            }
        }
    }

    /// <summary>Makes a call once, and turns its status into this library's errors.</summary>
    public async Task<T> TranslateAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        try
        {
            return await call().ConfigureAwait(false);
        }
        catch (RpcException error)
        {
            cancellation.ThrowIfCancellationRequested();
            ObjectDisposedException.ThrowIf(disposed, typeof(RisClient));
            if (!FirstRelease.Sent(error.Trailers))
            {
                hasAnswered = true;
            }

            throw Translate(error);
        }
    }

    public RisException Translate(RpcException error)
    {
        if (ProxyErrors.Of(error, address) is { } fromProxy)
        {
            return fromProxy;
        }

        string detail = error.Status.Detail;
        var cause = error.Status.DebugException;
        bool broken = cause is HttpRequestException or IOException or SocketException;
        return error.StatusCode switch
        {
            StatusCode.InvalidArgument => UnknownField.Of(detail) ?? new InvalidInputException(detail, error),
            StatusCode.ResourceExhausted when !broken => new TooLargeException(detail, error),
            StatusCode.Unauthenticated => new UnauthenticatedException(
                headers is null
                    ? "The server wants an API key. Set RISGRPC_API_KEY, or pass the key as an option."
                    : "The server refused the API key.",
                error),
            StatusCode.Unavailable when uint.TryParse(error.Trailers.GetValue(RetryAfterTrailer), out uint ms) =>
                new ServerBusyException(
                    detail, TimeSpan.FromMilliseconds(Math.Min(ms, MaxRetryAfterMilliseconds)), error),
            _ when IsTls(cause) => new ServerUnavailableException(
                $"TLS to {address} failed: {cause!.GetBaseException().Message} Check that the "
                + "server uses TLS, and pass its root certificate if it is private.",
                cause),
            var code when broken || code is StatusCode.Unavailable or StatusCode.Cancelled =>
                new ServerUnavailableException(
                    NoServer((cause?.GetBaseException().Message ?? detail).TrimEnd('.')), error),
            var code => new RisException($"The server answered {code}: {detail}", error),
        };
    }

    public void Dispose()
    {
        disposed = true;
        channel?.Dispose();
    }

    private static Metadata? KeyHeader(string? key)
    {
        key = key?.Trim();
        if (string.IsNullOrEmpty(key))
        {
            return null;
        }

        if (!key.All(letter => letter is >= ' ' and <= '~'))
        {
            throw new InvalidInputException("api_key: may hold only printable ASCII characters");
        }

        return new Metadata { { "authorization", $"Bearer {key}" } };
    }

    // A failure of TLS would be the same on every try.
    private static bool IsLoss(RisException error) => error is ServerUnavailableException && !IsTls(error);

    private static bool IsTls(Exception? error) =>
        error is not null && (error is AuthenticationException || IsTls(error.InnerException));

    /// <summary>Notes what a failed try tells of the servers. Null means to give up.</summary>
    private TimeSpan? PauseAfter(RisException error, TimeSpan lasted, Patience patience)
    {
        if (error is ServerBusyException busy)
        {
            hasAnswered = true;
            return patience.AfterBusy(busy.RetryAfter);
        }

        (replicas as DnsReplicas)?.Refresh();
        if (error is ServerUnavailableException { WasCutOff: true })
        {
            return patience.AfterCutOff();
        }

        if (lasted > SurelyConnected)
        {
            // A server was solving it, even if this is the client's first call.
            hasAnswered = true;
        }

        var pause = patience.AfterLoss(lasted, expectReplica: isRemote && hasAnswered);
        if (pause is null)
        {
            // The servers are gone for good, so the calls that follow need not wait as long.
            hasAnswered = false;
        }

        return pause;
    }

    private string NoServer(string reason) => hasAnswered && isRemote
        ? $"The RisGrpc server at {address} was lost, and no other has taken its place ({reason})."
        : $"No RisGrpc server answers at {address} ({reason}). Start one with `risgrpc serve`, or check the address; "
            + "a server with TLS needs https://.";
}
