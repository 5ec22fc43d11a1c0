using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Solving;

/// <summary>
/// The channel tensors of a network or an update, unchecked, in the order in which their chunks come.
/// </summary>
internal sealed class ChannelSet
{
    private static readonly string[] Names = ["direct", "bs_to_ris", "ris_to_ue", "cascaded"];

    private readonly ComplexTensor?[] _tensors;
    private readonly int _userAntennas = 1;
    private readonly int? _subcarriers;

    public ChannelSet(V1.Network network)
        : this([network.Direct, network.BsToRis, network.RisToUe, network.Cascaded])
    {
        _userAntennas = network.HasUserAntennas ? network.UserAntennas : 1;
        _subcarriers = network.HasSubcarriers ? network.Subcarriers : null;
    }

    public ChannelSet(V1.SeriesUpdate update)
        : this([update.Direct, null, update.RisToUe, update.Cascaded])
    {
    }

    private ChannelSet(V1.Tensor?[] tensors) => _tensors = [.. Names.Zip(tensors, Inputs.Tensor)];

    /// <summary>The field names of the tensors that are there.</summary>
    public IEnumerable<string> Given => Names.Where(Has);

    public ComplexTensor this[string name]
    {
        get => _tensors[Array.IndexOf(Names, name)]!;
        set => _tensors[Array.IndexOf(Names, name)] = value;
    }

    public bool Has(string name) => _tensors[Array.IndexOf(Names, name)] is not null;

    /// <summary>Checks the shapes, which needs no data.</summary>
    public Dimensions Measure() =>
        Dimensions.Of(_tensors[0], _tensors[1], _tensors[2], _tensors[3], _userAntennas, _subcarriers);

    /// <summary>Checks every number.</summary>
    public Channels ToChannels(CancellationToken cancel) =>
        new(_tensors[0], _tensors[1], _tensors[2], _tensors[3], _userAntennas, _subcarriers, cancel);
}
