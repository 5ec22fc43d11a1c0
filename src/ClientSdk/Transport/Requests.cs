using Google.Protobuf;

namespace RisGrpc.Transport;

/// <summary>Builds the messages of the contract. They refer to the caller's channels and do not copy them.</summary>
internal static class Requests
{
    // Past this size, chunks are faster than one message, which both ends would have to hold whole.
    private const int LargestInlineBytes = 2 << 20;

    /// <summary>The channels that must follow a request in chunks: none, if they fit into it.</summary>
    public static ComplexTensor[] Chunked(Network network) =>
        Chunked(network.Direct, network.BsToRis, network.RisToUe, network.Cascaded);

    public static ComplexTensor[] Chunked(NetworkUpdate update) =>
        Chunked(update.Direct, update.RisToUe, update.Cascaded);

    public static V1.Network Network(Network network, bool chunked = false) => new()
    {
        Direct = Tensor(network.Direct, chunked),
        BsToRis = Tensor(network.BsToRis, chunked),
        RisToUe = Tensor(network.RisToUe, chunked),
        Cascaded = Tensor(network.Cascaded, chunked),
        ServingCell = { network.ServingCell },
        RisCell = { network.RisCell },
        SurfaceSizes = { network.SurfaceSizes },
        TxPower = { network.TxPower },
        NoisePower = { network.NoisePower },
        Demand = { network.Demand },
        Bandwidth = network.Bandwidth,
    };

    public static V1.SeriesUpdate Update(NetworkUpdate update, bool chunked) => new()
    {
        Demand = { update.Demand },
        TxPower = { update.TxPower },
        NoisePower = { update.NoisePower },
        ServingCell = { update.ServingCell },
        RisCell = { update.RisCell },
        Users = { update.Users },
        Direct = Tensor(update.Direct, chunked),
        RisToUe = Tensor(update.RisToUe, chunked),
        Cascaded = Tensor(update.Cascaded, chunked),
        Chunked = chunked,
    };

    public static V1.Options? Options(SolveOptions? options)
    {
        if (options is null)
        {
            return null;
        }

        // The contract's enums keep 0 for "unspecified".
        var message = new V1.Options
        {
            Method = (V1.Method)(options.Method + 1),
            Domains = { options.Domains.Select(domain => domain.Message) },
            Objective = (V1.Objective)(options.Objective + 1),
            MaxLoad = { options.MaxLoad },
            Initial = Tensor(options.Initial),
            Restarts = options.Restarts,
            Seed = options.Seed,
            Sensitivity = options.Sensitivity,
            Label = options.Label,
        };
        IfSet(options.Tolerance, value => message.Tolerance = value);
        IfSet(options.MaxIterations, value => message.MaxIterations = value);
        IfSet(options.TimeLimit, value => message.TimeLimitSeconds = value.TotalSeconds);
        return message;
    }

    public static V1.Tensor? Tensor(ComplexTensor? tensor, bool chunked = false) => tensor is null ? null : new()
    {
        Shape = { tensor.Shape },
        ElementType = tensor.IsSinglePrecision ? V1.ElementType.Complex64 : V1.ElementType.Complex128,
        Data = chunked ? ByteString.Empty : UnsafeByteOperations.UnsafeWrap(tensor.Bytes),
    };

    public static void IfSet<T>(T? value, Action<T> assign)
        where T : struct
    {
        if (value is { } given)
        {
            assign(given);
        }
    }

    private static ComplexTensor[] Chunked(params ComplexTensor?[] channels) =>
        channels.Sum(tensor => (long?)tensor?.Bytes.Length) > LargestInlineBytes
            ? [.. channels.OfType<ComplexTensor>()]
            : [];
}
