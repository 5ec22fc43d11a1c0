using System.Diagnostics;
using System.Net.Sockets;
using System.Security.Authentication;
using Grpc.Core;
using Grpc.Net.Client;

namespace RisGrpc.Transport;

/// <summary>The way to the servers: the stub, the key, typed errors and retries.</summary>
internal sealed class Connection : IDisposable
{
    private const int ReconnectPauses = 6;

    private readonly GrpcChannel channel;
    private readonly Metadata? headers;
    private readonly IReadOnlyList<string> addresses;
    private readonly TimeSpan busyTimeout;
    private readonly int triesBetweenPauses;
    private volatile bool disposed;

    public Connection(IReadOnlyList<string> addresses, ClientOptions options)
    {
        this.addresses = addresses;
        busyTimeout = options.BusyTimeout;
        string? key = (options.ApiKey ?? Environment.GetEnvironmentVariable("RISGRPC_API_KEY"))?.Trim();
        if (!string.IsNullOrEmpty(key))
        {
            headers = key.All(letter => letter is >= ' ' and <= '~')
                ? new() { { "authorization", $"Bearer {key}" } }
                : throw new InvalidInputException("api_key: may hold only printable ASCII characters");
        }

        // The balancer takes a replica that accepts connections for healthy, even if it then drops them, as a port
        // forwarder does. Each try may pick it again, so it takes many to be sure of reaching another.
        (channel, bool balanced) = Channels.Open(addresses, options.RootCertificate);
        triesBetweenPauses = balanced ? 5 : 1;
        Stub = new(channel);
    }

    public V1.RisService.RisServiceClient Stub { get; }

    public CallOptions Call(CancellationToken cancellation) => new(headers, cancellationToken: cancellation);

    /// <summary>
    /// Repeats a call while the server is busy and, with <paramref name="reconnect"/>, a few times when it is lost.
    /// gRPC's own retries give up past 1 MiB of request, which is less than the paper's network.
    /// </summary>
    public async Task<T> RetryAsync<T>(Func<Task<T>> attempt, bool reconnect, CancellationToken cancellation)
    {
        long began = Stopwatch.GetTimestamp();
        int losses = 0;
        int refusals = 0;
        while (true)
        {
            TimeSpan pause;
            try
            {
                return await TranslateAsync(attempt, cancellation).ConfigureAwait(false);
            }
            catch (ServerBusyException busy) when (Stopwatch.GetElapsedTime(began) < busyTimeout)
            {
                losses = 0;
                pause = busy.RetryAfter + Backoff(refusals++);
            }
            catch (ServerUnavailableException lost)
                when (reconnect && losses < ReconnectPauses * triesBetweenPauses && !IsTls(lost))
            {
                pause = ++losses % triesBetweenPauses == 0 ? Backoff(losses / triesBetweenPauses - 1) : TimeSpan.Zero;
            }

            await Task.Delay(pause, cancellation).ConfigureAwait(false);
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
            throw Translate(error);
        }
    }

    public void Dispose()
    {
        disposed = true;
        channel.Dispose();
    }

    // Random, so that callers who were refused together do not return together.
    private static TimeSpan Backoff(int failures) =>
        TimeSpan.FromMilliseconds(Math.Min(1000, 25 * Math.Pow(2, failures)) * (0.5 + Random.Shared.NextDouble()));

    private static bool IsTls(Exception? error) =>
        error is not null && (error is AuthenticationException || IsTls(error.InnerException));

    private RisException Translate(RpcException error)
    {
        string detail = error.Status.Detail;
        var cause = error.Status.DebugException;
        bool broken = cause is HttpRequestException or IOException or SocketException;
        return error.StatusCode switch
        {
            StatusCode.InvalidArgument => new InvalidInputException(detail, error),
            StatusCode.ResourceExhausted when !broken => new TooLargeException(detail, error),
            StatusCode.Unauthenticated => new UnauthenticatedException(
                headers is null
                    ? "The server wants an API key. Set RISGRPC_API_KEY, or pass the key as an option."
                    : "The server refused the API key.",
                error),
            StatusCode.Unavailable when uint.TryParse(error.Trailers.GetValue("risgrpc-retry-after-ms"), out uint ms) =>
                new ServerBusyException(detail, TimeSpan.FromMilliseconds(Math.Min(ms, 10_000)), error),
            _ when IsTls(cause) => new ServerUnavailableException(
                $"TLS to {string.Join(", ", addresses)} failed: {cause!.GetBaseException().Message} Check that the "
                + "server uses TLS, and pass its root certificate if it is private.",
                cause),
            var code when broken || code is StatusCode.Unavailable or StatusCode.Cancelled =>
                new ServerUnavailableException(
                    $"No RisGrpc server answers at {string.Join(", ", addresses)} "
                    + $"({(cause?.GetBaseException().Message ?? detail).TrimEnd('.')}). Start one with "
                    + "`risgrpc serve`, or check the address; a server with TLS needs https://.",
                    error),
            var code => new RisException($"The server answered {code}: {detail}", error),
        };
    }
}
