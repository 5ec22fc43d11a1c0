using System.CommandLine;
using System.Runtime.InteropServices;
using RisGrpc.Server.Hosting;

namespace RisGrpc.Server;

/// <summary>The command that runs a server until it is told to stop.</summary>
public sealed class ServeCommand
{
    private const int Mebibyte = ServerSettings.Mebibyte;
    private const string KeyVariable = "RISGRPC_API_KEY";
    private static readonly ServerSettings Defaults = new();

    private readonly Command _command = new("serve", "Run the gRPC server.");
    private readonly List<Func<ParseResult, ServerSettings, ServerSettings>> _flags = [];
    private readonly Option<bool> _exitWithStdin = new("--exit-with-stdin")
    {
        Description = "For a child process: start with less warm-up, and stop when standard input closes.",
    };

    private ServeCommand()
    {
        Flag<string>("--host", $"The IP address to listen on. Default: {Defaults.Host}.",
            (settings, host) => settings with { Host = host });
        Flag<int>("--port", $"The gRPC port; 0 takes any free one. Default: {Defaults.Port}.",
            (settings, port) => settings with { Port = port });
        Flag<int>("--monitor-port", "Serve a page that shows running and recent solves on this port.",
            (settings, port) => settings with { MonitorPort = port });
        Flag<string>("--api-key-file", $"A file with the key that callers must present. Default: ${KeyVariable}.",
            (settings, path) => settings with { ApiKey = File.ReadAllText(path).Trim() });
        Flag<string>("--tls-cert", "A PEM file with the certificate and its chain. Turns TLS on.",
            (settings, path) => settings with { TlsCertificateFile = path });
        Flag<string>("--tls-key", "A PEM file with the certificate's private key.",
            (settings, path) => settings with { TlsKeyFile = path });
        Flag<bool>("--allow-unauthenticated", "Permit listening beyond loopback without a key.",
            (settings, allow) => settings with { AllowUnauthenticated = allow });
        Flag<bool>("--telemetry-console", "Print traces and metrics on standard output.",
            (settings, print) => settings with { TelemetryConsole = print });
        Flag<int>("--max-concurrent-solves", "Solves that run at once, and cores for one alone. Default: all cores.",
            (settings, count) => settings with { MaxConcurrentSolves = count });
        Flag<int>("--max-queued-solves", $"Solves that may wait. Default: {Defaults.MaxQueuedSolves}.",
            (settings, count) => settings with { MaxQueuedSolves = count });
        Flag<int>("--memory-budget-mb", "MiB for all uploads, open series and solves. Default: half of the memory.",
            (settings, size) => settings with { MemoryBudgetBytes = (long)size * Mebibyte });
        Flag<int>("--max-message-mb",
            $"MiB in one message. Default: {Defaults.MaxMessageBytes / Mebibyte}.",
            (settings, size) => settings with { MaxMessageBytes = int.CreateSaturating((long)size * Mebibyte) });
        Flag<double>("--max-idle-seconds",
            $"Seconds that a series may stay silent. Default: {Defaults.MaxIdle.TotalSeconds}.",
            (settings, seconds) => settings with { MaxIdle = Seconds(seconds) });
        Flag<double>("--shutdown-grace-seconds",
            $"Seconds that solves may go on after SIGTERM. Default: {Defaults.ShutdownGrace.TotalSeconds}.",
            (settings, seconds) => settings with { ShutdownGrace = Seconds(seconds) });
        Flag<double>("--max-connection-age-seconds",
            "Seconds after which a client is asked to reconnect, and so to find new replicas. Default: never.",
            (settings, seconds) => settings with { MaxConnectionAge = Seconds(seconds) });
        _command.Options.Add(_exitWithStdin);

        // System.CommandLine ends an asynchronous action two seconds after a signal, which would cut the grace short.
        _command.SetAction(parsed => RunAsync(parsed).GetAwaiter().GetResult());
    }

    /// <summary>Builds the command, to run alone or as a subcommand.</summary>
    public static Command Create() => new ServeCommand()._command;

    private static TimeSpan Seconds(double seconds) =>
        Math.Abs(seconds) < TimeSpan.MaxValue.TotalSeconds ? TimeSpan.FromSeconds(seconds) : TimeSpan.MaxValue;

    private void Flag<T>(string name, string description, Func<ServerSettings, T, ServerSettings> apply)
    {
        var option = new Option<T>(name) { Description = description };
        _command.Options.Add(option);
        _flags.Add((parsed, settings) => parsed.GetResult(option) is { Implicit: false }
            ? apply(settings, parsed.GetRequiredValue(option))
            : settings);
    }

    private ServerSettings Read(ParseResult parsed)
    {
        var key = Environment.GetEnvironmentVariable(KeyVariable)?.Trim();
        var settings = Defaults with
        {
            ApiKey = string.IsNullOrEmpty(key) ? null : key,
            WarmUp = true,
            QuickStart = parsed.GetValue(_exitWithStdin),
        };
        foreach (var applyFlag in _flags)
        {
            settings = applyFlag(parsed, settings);
        }

        return settings;
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var stop = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        // A second signal is left to end the process at once.
        void OnSignal(PosixSignalContext signal) => signal.Cancel = stop.TrySetResult();
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);

        NativeHeap.ReleaseLargeBlocks();
        RisServer server;
        try
        {
            server = await RisServer.StartAsync(Read(parsed));
        }
        catch (Exception error) when (error is ArgumentException or IOException or UnauthorizedAccessException)
        {
            await parsed.InvocationConfiguration.Error.WriteLineAsync($"error: {error.Message}");
            return 1;
        }

        await using (server)
        {
            if (server.MonitorUrl is { } url)
            {
                await parsed.InvocationConfiguration.Error.WriteLineAsync($"Monitor page at {url}");
            }

            await parsed.InvocationConfiguration.Output.WriteLineAsync($"Listening on {server.Address}");
            if (parsed.GetValue(_exitWithStdin))
            {
                await Task.WhenAny(stop.Task, StandardInputClosed());
            }
            else
            {
                await stop.Task;
            }
        }

        return 0;
    }

    private static Task StandardInputClosed() => Task.Factory.StartNew(
        () => Console.OpenStandardInput().CopyTo(Stream.Null), TaskCreationOptions.LongRunning);
}
