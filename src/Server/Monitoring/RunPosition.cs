using RisGrpc.V1;

namespace RisGrpc.Server.Monitoring;

/// <summary>How much of one run a watcher has been sent.</summary>
internal sealed class RunPosition
{
    public int Steps { get; set; }

    public RunState State { get; set; }
}
