using Grpc.Core;
using RisGrpc.Server.Hosting;
using RisGrpc.Server.InProcess;
using RisGrpc.Server.Solving;

namespace RisGrpc.Server;

/// <summary>
/// The service without a socket or a web server, for a client in the same process. Its calls have the limits, answers
/// and errors of a server's. Settings of listeners and keys do not apply.
/// </summary>
public sealed class InProcessServer : CallInvoker, IAsyncDisposable
{
    private readonly Lazy<Task> _stopped;

    /// <exception cref="ArgumentException">A setting is out of range.</exception>
    public InProcessServer(ServerSettings? settings = null)
    {
        settings ??= new ServerSettings();
        SettingsCheck.Run(settings);
        Parts = new ServiceParts(settings);
        _stopped = new Lazy<Task>(StopAsync);
    }

    internal ServiceParts Parts { get; }

    public override TResponse BlockingUnaryCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request)
    {
        using var call = AsyncUnaryCall(method, host, options, request);
        return call.GetAwaiter().GetResult();
    }

    public override AsyncUnaryCall<TResponse> AsyncUnaryCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request)
    {
        var call = new InProcessCaller<TRequest, TResponse>(Parts, method.Name, options, request);
        return new AsyncUnaryCall<TResponse>(
            call.SingleAsync(), call.Headers, call.GetStatus, call.GetTrailers, call.Dispose);
    }

    public override AsyncServerStreamingCall<TResponse> AsyncServerStreamingCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options, TRequest request)
    {
        var call = new InProcessCaller<TRequest, TResponse>(Parts, method.Name, options, request);
        return new AsyncServerStreamingCall<TResponse>(
            call, call.Headers, call.GetStatus, call.GetTrailers, call.Dispose);
    }

    public override AsyncDuplexStreamingCall<TRequest, TResponse> AsyncDuplexStreamingCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options)
    {
        var call = new InProcessCaller<TRequest, TResponse>(Parts, method.Name, options, null);
        return new AsyncDuplexStreamingCall<TRequest, TResponse>(
            call, call, call.Headers, call.GetStatus, call.GetTrailers, call.Dispose);
    }

    public override AsyncClientStreamingCall<TRequest, TResponse> AsyncClientStreamingCall<TRequest, TResponse>(
        Method<TRequest, TResponse> method, string? host, CallOptions options) =>
        throw new NotSupportedException("The service has no call of this kind.");

    /// <summary>Stops the service, after the grace period for running solves.</summary>
    public async ValueTask DisposeAsync() => await _stopped.Value.ConfigureAwait(false);

    private async Task StopAsync()
    {
        await Task.Run(Parts.DrainAsync).ConfigureAwait(false);
        Parts.Dispose();
    }
}
