using System.Net;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace RisGrpc.Server.Monitoring;

/// <summary>Serves the read-only page: its files, and the Watch stream as server-sent events.</summary>
internal sealed class MonitorPage(RunRegistry runs, Predicate<HttpRequest> admits, bool anyHostName)
{
    private static readonly JsonFormatter Json = new(JsonFormatter.Settings.Default.WithFormatDefaultValues(true));

    private static readonly Dictionary<string, (string Resource, string Type)> Files = new()
    {
        ["/"] = ("index.html", "text/html"),
        ["/monitor.js"] = ("monitor.js", "text/javascript"),
        ["/charts.js"] = ("charts.js", "text/javascript"),
        ["/goals.js"] = ("goals.js", "text/javascript"),
        ["/monitor.css"] = ("monitor.css", "text/css"),
        ["/uPlot.js"] = ("uPlot.iife.min.js", "text/javascript"),
        ["/uPlot.css"] = ("uPlot.min.css", "text/css"),
    };

    public Task ServeAsync(HttpContext http)
    {
        var headers = http.Response.Headers;
        headers.ContentSecurityPolicy = "default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'";
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        if (!IsOwnHost(http.Request.Host.Host))
        {
            return Refuse(http, StatusCodes.Status400BadRequest, "Open this page by IP address or as localhost.");
        }

        if (!admits(http.Request))
        {
            headers.WWWAuthenticate = "Basic realm=\"RisGrpc\"";
            return Refuse(http, StatusCodes.Status401Unauthorized, "Give the server's key as the password.");
        }

        if (!HttpMethods.IsGet(http.Request.Method))
        {
            headers.Allow = HttpMethods.Get;
            return Refuse(http, StatusCodes.Status405MethodNotAllowed, "This page is read-only.");
        }

        return http.Request.Path.Value switch
        {
            "/events" => SendEventsAsync(http),
            { } path when Files.TryGetValue(path, out var file) => SendFileAsync(http, file.Resource, file.Type),
            _ => Refuse(http, StatusCodes.Status404NotFound, "There is no such page."),
        };
    }

    private static Task Refuse(HttpContext http, int status, string reason)
    {
        http.Response.StatusCode = status;
        http.Response.ContentType = "text/plain; charset=utf-8";
        return http.Response.WriteAsync(reason);
    }

    private static async Task SendFileAsync(HttpContext http, string resource, string type)
    {
        await using var file = typeof(MonitorPage).Assembly.GetManifestResourceStream(resource)!;
        http.Response.ContentType = $"{type}; charset=utf-8";
        http.Response.ContentLength = file.Length;
        await file.CopyToAsync(http.Response.Body);
    }

    // A foreign name that resolves to this machine would let another site's scripts read the page.
    private bool IsOwnHost(string host) => anyHostName
        || IPAddress.TryParse(host, out _)
        || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || host.Equals(Dns.GetHostName(), StringComparison.OrdinalIgnoreCase);

    private async Task SendEventsAsync(HttpContext http)
    {
        http.Response.ContentType = "text/event-stream";
        await http.Response.WriteAsync("retry: 1000\n\n", http.RequestAborted);
        try
        {
            await foreach (var news in runs.WatchAsync(follow: true, http.RequestAborted))
            {
                await http.Response.WriteAsync($"data: {Json.Format(news)}\n\n", http.RequestAborted);
            }
        }
        catch (RpcException)
        {
            // There are too many watchers. The page tries again when its stream ends.
        }
    }
}
