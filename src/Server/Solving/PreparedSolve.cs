using RisGrpc.Core;
using RisGrpc.Core.Model;
using RisGrpc.Server.Monitoring;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Solving;

/// <summary>A solve that may join the queue: its options are read, and its workspace is reserved.</summary>
internal sealed class PreparedSolve
{
    private static readonly V1.Options Defaults = new();

    private readonly V1.Options _given;
    private readonly SolveOptions _options;

    public PreparedSolve(HeldNetwork network, V1.Options? given)
    {
        Network = network;
        _given = given ?? Defaults;
        _options = Inputs.Options(_given);
        network.ReserveWorkspace(_options);
    }

    public HeldNetwork Network { get; }

    public V1.Method Method => RunSummary.MethodOf(_given);

    /// <summary>The solve as watchers see it. It checks the network, and so belongs in the queue.</summary>
    public V1.Run Describe(CancellationToken cancel) => RunSummary.Of(Network.Checked(cancel), _given);

    public V1.Result Run(SolveControl control)
    {
        var result = Solver.Optimize(Network.Checked(control.Cancel), _options, control);
        return Outputs.Result(result, Network.Size);
    }
}
