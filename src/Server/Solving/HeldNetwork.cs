using RisGrpc.Core;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Solving;

/// <summary>
/// A call's network, with room in the memory budget to solve it. One thread at a time may use or change it.
/// </summary>
internal sealed class HeldNetwork : IDisposable
{
    private readonly MemoryLease _memory;
    private readonly NetworkParameters _firstParameters;
    private Network? _checked;

    /// <summary>Checks the shapes and the limits. The tensors need no data yet.</summary>
    public HeldNetwork(V1.Network? network, MemoryLease memory)
    {
        if (network is null)
        {
            throw Refusals.Invalid("network", "is missing");
        }

        Tensors = new ChannelSet(network);
        Size = Tensors.Measure();
        _firstParameters = Inputs.Parameters(network);
        _memory = memory;

        // What can never fit must not be called busy, and so be tried again.
        var bytesToCome = Size.ChannelBytes - Tensors.Given.Sum(name => (long)Tensors[name].Data.Length);
        var workspace = Solver.WorkspaceBytes(Size, spatial: IsSpatial);
        memory.RequireCapacity(bytesToCome + workspace - memory.WorkspaceBytes, "network");
        memory.ReserveWorkspace(workspace);
    }

    public ChannelSet Tensors { get; }

    public Dimensions Size { get; }

    /// <summary>The bytes of a result's precoders. With taps, they may be far more than the request's.</summary>
    public long PrecoderBytes => IsSpatial ? 2L * sizeof(double) * Size.Samples * Size.Antennas * Size.Users : 0;

    private bool IsSpatial => _firstParameters.SpatialAccess;

    /// <summary>The first use may follow every path of the network, and so belongs on a thread of the queue.</summary>
    public Network Checked(CancellationToken cancel)
    {
        _checked ??= Build(_firstParameters, cancel);
        return _checked;
    }

    public void ReserveWorkspace(SolveOptions options) =>
        _memory.ReserveWorkspace(Solver.WorkspaceBytes(Size, options.Method, options.Bound, IsSpatial) + PrecoderBytes);

    /// <summary>Applies the update wholly or, where it throws, not at all.</summary>
    public void Apply(NetworkUpdate update, MemoryLease updateMemory, CancellationToken cancel)
    {
        var before = Checked(cancel);
        var given = update.Tensors.Given.ToList();
        var parameters = Inputs.Updated(before.Parameters, update.Message);
        if (given.Count == 0)
        {
            _checked = new Network(before.Channels, parameters, cancel);
            return;
        }

        foreach (var name in given)
        {
            cancel.ThrowIfCancellationRequested();
            update.Tensors[name].Check(name);
            if (Tensors[name].Precision != update.Tensors[name].Precision)
            {
                Tensors[name] = TensorEdits.Widened(Tensors[name], _memory, name);
                update.Tensors[name] = TensorEdits.Widened(update.Tensors[name], updateMemory, name);
            }
        }

        // The old spectra of the taps stay until the new ones are accepted.
        updateMemory.Reserve(Size.SpectrumBytes, "update");

        // Swapping needs no second copy of the channels, and undoes itself.
        SwapChannels(update);
        try
        {
            _checked = Build(parameters, cancel);
        }
        catch
        {
            SwapChannels(update);
            throw;
        }

        before.Channels.Dispose();
    }

    public void Dispose() => _checked?.Channels.Dispose();

    private void SwapChannels(NetworkUpdate update)
    {
        foreach (var name in update.Tensors.Given)
        {
            TensorEdits.SwapUsers(Tensors[name], update.Tensors[name], update.Receivers);
        }
    }

    private Network Build(NetworkParameters parameters, CancellationToken cancel)
    {
        var channels = Tensors.ToChannels(cancel);
        try
        {
            return new Network(channels, parameters, cancel);
        }
        catch
        {
            channels.Dispose();
            throw;
        }
    }
}
