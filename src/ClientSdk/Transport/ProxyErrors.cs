using System.Net;
using System.Text.RegularExpressions;
using Grpc.Core;

namespace RisGrpc.Transport;

/// <summary>Recognises what a proxy sends in place of a server's answer: an HTTP error, or a stream's reset.</summary>
internal static partial class ProxyErrors
{
    // HTTP/2's error code for a call that was never begun, as during a shutdown.
    private const long RefusedStream = 7;

    /// <summary>Null where the error does not look like a proxy's.</summary>
    public static RisException? Of(RpcException error, string address)
    {
        var status = HttpStatusOf(error);
        if (status is HttpStatusCode.RequestEntityTooLarge)
        {
            return new TooLargeException(
                $"A proxy at {address} refused the request as too large (HTTP 413). Raise its limit: in nginx, set "
                + "client_max_body_size 0.",
                error);
        }

        if (status is HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable)
        {
            return new ServerUnavailableException(
                $"A proxy answers at {address}, but no server behind it does (HTTP {(int)status}).", error);
        }

        if (status is HttpStatusCode.RequestTimeout or HttpStatusCode.GatewayTimeout)
        {
            return CutOff(error, address, $"HTTP {(int)status}");
        }

        return IsStreamReset(error.Status.DebugException) ? CutOff(error, address, "its stream was reset") : null;
    }

    private static ServerUnavailableException CutOff(RpcException error, string address, string sign)
    {
        string message = $"The call to {address} was cut off ({sign}). Most likely a proxy ended it for being silent "
            + "too long, or lost the server. In nginx, raise grpc_read_timeout, client_body_timeout and "
            + "client_max_body_size; in HAProxy, timeout server and timeout client.";
        return new ServerUnavailableException(message, error) { WasCutOff = true };
    }

    // gRPC keeps the HTTP status only in its text.
    private static HttpStatusCode? HttpStatusOf(RpcException error)
    {
        var match = HttpStatus().Match(error.Status.Detail);
        return match.Success ? Enum.Parse<HttpStatusCode>(match.Groups[1].Value) : null;
    }

    // A connection that closes gives the same type of exception, and only the text tells the two apart.
    private static bool IsStreamReset(Exception? cause) =>
        cause?.GetBaseException() is HttpProtocolException { ErrorCode: not RefusedStream } reset
        && reset.Message.Contains("reset the stream", StringComparison.Ordinal);

    [GeneratedRegex(@"^Bad gRPC response\. HTTP status code: (\d{3})")]
    private static partial Regex HttpStatus();
}
