using System.Net;

namespace RisGrpc.Server.Hosting;

/// <summary>Refuses settings that cannot work or would let strangers in, naming the flag to change.</summary>
internal static class SettingsCheck
{
    private const int MaxMessageMebibytes = 2047;
    private const int MaxSolverThreads = 4096;
    private static readonly TimeSpan MaxWait = TimeSpan.FromDays(30);

    public static void Run(ServerSettings settings)
    {
        Require(settings.Port is >= 0 and <= IPEndPoint.MaxPort, "--port must be from 0 to 65535.");
        Require(
            settings.MonitorPort is null or (>= 0 and <= IPEndPoint.MaxPort),
            "--monitor-port must be from 0 to 65535.");
        Require(
            settings.MonitorPort != settings.Port || settings.Port == 0, "--monitor-port must differ from --port.");
        Require(
            settings.ApiKey is null || (settings.ApiKey.Length > 0 && settings.ApiKey.All(c => c is > ' ' and <= '~')),
            "The key must be one or more printable ASCII characters without spaces.");
        Require(
            IPAddress.IsLoopback(settings.ListenAddress) || settings.ApiKey is not null
                || settings.AllowUnauthenticated,
            $"Listening on {settings.Host} lets other machines in. Give a key (--api-key-file or RISGRPC_API_KEY), " +
            "or pass --allow-unauthenticated.");
        Require(settings.TlsKeyFile is null || settings.TlsCertificateFile is not null, "--tls-key needs --tls-cert.");
        Require(
            settings.MaxMessageBytes is > 0 and <= MaxMessageMebibytes * ServerSettings.Mebibyte,
            $"--max-message-mb must be from 1 to {MaxMessageMebibytes}.");
        Require(settings.MemoryBudgetBytes > 0, "--memory-budget-mb must be at least 1.");
        Require(
            settings.MaxConcurrentSolves is > 0 and <= MaxSolverThreads,
            $"--max-concurrent-solves must be from 1 to {MaxSolverThreads}.");
        Require(settings.MaxQueuedSolves >= 0, "--max-queued-solves must be at least 0.");
        Require(
            settings.MaxIdle > TimeSpan.Zero && settings.MaxIdle <= MaxWait,
            $"--max-idle-seconds must be above 0 and at most {MaxWait.TotalSeconds}.");
        Require(
            settings.ShutdownGrace >= TimeSpan.Zero && settings.ShutdownGrace <= MaxWait,
            $"--shutdown-grace-seconds must be from 0 to {MaxWait.TotalSeconds}.");
        Require(
            settings.MaxConnectionAge is not { } age || (age > TimeSpan.Zero && age <= MaxWait),
            $"--max-connection-age-seconds must be above 0 and at most {MaxWait.TotalSeconds}.");
    }

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new ArgumentException(message);
        }
    }
}
