using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using RisGrpc.Server.Monitoring;

namespace RisGrpc.Server.Hosting;

/// <summary>Checks the key, before a byte of the request's body is read.</summary>
internal sealed class Gatekeeper(string? key, Telemetry telemetry)
{
    private const string HealthService = "/grpc.health.v1.Health";

    // Hashes are compared, so that the time taken tells nothing of the key, not even its length.
    private readonly byte[]? _keyHash = key is null ? null : SHA256.HashData(Encoding.UTF8.GetBytes(key));

    public static bool IsHealthCheck(HttpRequest request) =>
        request.Path.StartsWithSegments(HealthService, StringComparison.Ordinal);

    public bool Admits(HttpRequest request)
    {
        if (_keyHash is null)
        {
            return true;
        }

        var presented = PresentedKey(request);
        return presented is not null && CryptographicOperations.FixedTimeEquals(SHA256.HashData(presented), _keyHash);
    }

    /// <summary>Passes on health checks, which probes make without a key, and the calls that have the key.</summary>
    public Task GuardGrpcAsync(HttpContext http, RequestDelegate next)
    {
        if (Admits(http.Request) || IsHealthCheck(http.Request))
        {
            return next(http);
        }

        var status = new Status(
            StatusCode.Unauthenticated,
            "The key is missing or wrong. Set RISGRPC_API_KEY, or send the metadata 'authorization: Bearer KEY'.");
        telemetry.Refused(new RpcException(status));
        http.Response.ContentType = "application/grpc";
        http.Response.Headers.GrpcStatus = $"{(int)status.StatusCode}";
        http.Response.Headers.GrpcMessage = status.Detail;
        return Task.CompletedTask;
    }

    private static byte[]? PresentedKey(HttpRequest request)
    {
        var header = request.Headers.Authorization.ToString();
        if (header.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase))
        {
            return Encoding.UTF8.GetBytes(header["Bearer ".Length..].Trim());
        }

        var isBasic = AuthenticationHeaderValue.TryParse(header, out var basic)
            && basic.Scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase);
        return isBasic ? Password(basic!.Parameter ?? "") : null;
    }

    /// <summary>A browser sends "name:password" in base64. The name is ignored.</summary>
    private static byte[]? Password(string base64)
    {
        var pair = new byte[base64.Length];
        if (!Convert.TryFromBase64String(base64, pair, out var length))
        {
            return null;
        }

        var colon = Array.IndexOf(pair, (byte)':', 0, length);
        return pair[(colon + 1)..length];
    }
}
