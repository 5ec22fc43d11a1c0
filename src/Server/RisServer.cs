using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using RisGrpc.Server.Hosting;
using RisGrpc.Server.Solving;

namespace RisGrpc.Server;

/// <summary>A running server. Disposing of it stops it, after the grace period for running solves.</summary>
public sealed class RisServer : IAsyncDisposable
{
    private static readonly TimeSpan LastAnswersTimeout = TimeSpan.FromSeconds(5);

    private readonly Listeners _listeners;
    private readonly WebApplication _app;
    private readonly Lazy<Task> _stopped;

    private RisServer(ServerSettings settings)
    {
        _listeners = new Listeners(settings);
        Parts = new ServiceParts(settings);
        _stopped = new Lazy<Task>(StopAsync);
        _app = ServerApplication.Build(Parts, _listeners);
    }

    /// <summary>Where it listens, as "host:port".</summary>
    public string Address => _listeners.GrpcAddress;

    /// <summary>The monitor page, if the settings asked for one.</summary>
    public Uri? MonitorUrl => _listeners.MonitorUrl;

    internal ServiceParts Parts { get; }

    /// <summary>Starts a server in this process.</summary>
    /// <exception cref="ArgumentException">A setting is out of range or unsafe.</exception>
    /// <exception cref="IOException">A port cannot be had, or a certificate cannot be read.</exception>
    public static async Task<RisServer> StartAsync(ServerSettings settings, CancellationToken cancel = default)
    {
        SettingsCheck.Run(settings);
        var compiled = Task.CompletedTask;
        if (settings is { WarmUp: true, QuickStart: true })
        {
            compiled = WarmUp.DefaultMethodAsync();
        }
        else if (settings.WarmUp)
        {
            compiled = WarmUp.UsualMethodsAsync(cancel);
            await WarmUp.CallsAsync(cancel);
        }

        var server = new RisServer(settings);
        try
        {
            await server._app.StartAsync(cancel);
            await compiled;
        }
        catch (Exception error)
        {
            await server.DisposeAsync();
            if (error is IOException or SocketException)
            {
                throw CannotListen(settings, error);
            }

            throw;
        }

        if (settings.WarmUp)
        {
            _ = WarmUp.OptimiseAsync(server._app.Lifetime.ApplicationStopping);
        }

        return server;
    }

    public async ValueTask DisposeAsync() => await _stopped.Value;

    private static IOException CannotListen(ServerSettings settings, Exception error)
    {
        var ports = settings.MonitorPort is null ? $"{settings.Port}" : $"{settings.Port} or {settings.MonitorPort}";
        var message = error.InnerException is AddressInUseException
            ? $"Port {ports} on {settings.Host} is in use. Stop what listens there, or choose another port."
            : $"Cannot listen on {settings.Host}, port {ports}: {error.Message}";
        return new IOException(message, error);
    }

    private async Task StopAsync()
    {
        // The ports stay open during the grace, so that health can answer NOT_SERVING.
        _app.Lifetime.StopApplication();
        _listeners.Turnover.Drain();
        await Parts.DrainAsync();

        using var timeout = new CancellationTokenSource(LastAnswersTimeout);
        await _app.StopAsync(timeout.Token);
        await _app.DisposeAsync();
        _listeners.Dispose();
        Parts.Dispose();
    }
}
