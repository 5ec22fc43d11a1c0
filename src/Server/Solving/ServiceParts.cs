using RisGrpc.Server.Monitoring;

namespace RisGrpc.Server.Solving;

/// <summary>The parts of one service, which are the same behind a socket and inside the caller's process.</summary>
internal sealed class ServiceParts : IDisposable
{
    private readonly TelemetryExport? _export;

    public ServiceParts(ServerSettings settings)
    {
        Settings = settings;
        _export = settings.IsRehearsal ? null : TelemetryExport.Start(settings.TelemetryConsole);
        Budget = new MemoryBudget(settings.MemoryBudgetBytes);
        Queue = new SolveQueue(settings.MaxConcurrentSolves, settings.MaxQueuedSolves);
        var source = settings.IsRehearsal ? "Rehearsal" : Telemetry.SourceName;
        Telemetry = new Telemetry(source, () => Queue.Waiting, () => Queue.Running, () => Budget.Used);
        Path = new SolvePath(settings, Queue, Runs, Telemetry);
    }

    public ServerSettings Settings { get; }

    public MemoryBudget Budget { get; }

    public SolveQueue Queue { get; }

    public RunRegistry Runs { get; } = new();

    public Telemetry Telemetry { get; }

    public SolvePath Path { get; }

    /// <summary>Refuses new work, lets running solves end within the grace, and then lets the watchers go.</summary>
    public async Task DrainAsync()
    {
        await Path.DrainAsync(Settings.ShutdownGrace);
        Runs.Close();
    }

    public void Dispose()
    {
        // First, since its last export reads the meters.
        _export?.Dispose();
        Telemetry.Dispose();
    }
}
