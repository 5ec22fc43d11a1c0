using Google.Protobuf;

namespace RisGrpc.Transport;

/// <summary>Builds the messages of the contract. They refer to the caller's channels and do not copy them.</summary>
internal static class Requests
{
    // Past this size, chunks are faster than one message, which both ends would have to hold whole.
    private const int LargestInlineBytes = 2 << 20;

    /// <summary>The channels that must follow a request in chunks: none, if they fit into it.</summary>
    public static ComplexTensor[] Chunked(Network network) => Chunked(Channels(network));

    public static ComplexTensor[] Chunked(NetworkUpdate update) =>
        Chunked(update.Direct, update.RisToUe, update.Cascaded);

    public static bool NeedsChunks(Network network) => ChannelBytes(network) > LargestInlineBytes;

    public static long ChannelBytes(Network network) => Bytes(Channels(network));

    // What came after release 1.0 is left out while it has its default, so that 1.0 can serve the network.
    public static V1.Network Network(Network network, bool chunked = false)
    {
        var message = new V1.Network
        {
            Direct = Tensor(network.DirectOrNull, chunked),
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
            Rate = network.Rate?.Message is { KindCase: not V1.Rate.KindOneofCase.None } rate ? rate : null,
            Interference = network.Interference == Interference.Load ? default : Of(network.Interference),
            StrongestCell = network.StrongestCell,
            SkipUnreachable = network.SkipUnreachable,
        };
        if (network.UserAntennas != 1)
        {
            message.UserAntennas = network.UserAntennas;
        }

        if (network.Access != Access.Orthogonal)
        {
            message.Access = Enums<Access, V1.Access>.ToWire(network.Access);
        }

        if (network.PowerAllocation != PowerAllocation.Equal)
        {
            message.PowerAllocation = Enums<PowerAllocation, V1.PowerAllocation>.ToWire(network.PowerAllocation);
        }

        IfSet(network.Subcarriers, value => message.Subcarriers = value);
        IfSet(network.MaxStreams, value => message.MaxStreams = value);
        return message;
    }

    public static V1.SeriesUpdate Update(NetworkUpdate update, bool chunked)
    {
        var message = new V1.SeriesUpdate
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
            Rate = update.Rate?.Message,
            StrongestCell = update.StrongestCell,
        };
        IfSet(update.Interference, value => message.Interference = Of(value));
        IfSet(update.MaxStreams, value => message.MaxStreams = value);
        return message;
    }

    public static V1.Options? Options(SolveOptions? options)
    {
        if (options is null)
        {
            return null;
        }

        var message = new V1.Options
        {
            Method = Enums<Method, V1.Method>.ToWire(options.Method),
            Domains = { options.Domains.Select(domain => domain.Message) },
            Objective = Enums<Objective, V1.Objective>.ToWire(options.Objective),
            MaxLoad = { options.MaxLoad },
            Initial = Tensor(options.Initial),
            Restarts = options.Restarts,
            SingleStart = options is { GivenRestarts: 0, Method: Method.Joint },
            Seed = options.Seed,
            Sensitivity = options.Sensitivity,
            Label = options.Label,
            Weights = { options.Weights },
            Reassociate = options.Reassociate,
            Bound = options.Bound,
        };
        IfSet(options.Tolerance, value => message.Tolerance = value);
        IfSet(options.MaxIterations, value => message.MaxIterations = value);
        IfSet(options.TimeLimit, value => message.TimeLimitSeconds = value.TotalSeconds);
        return message;
    }

    public static V1.SeriesEvaluate Evaluate(
        ComplexTensor? coefficients, bool sensitivity, bool gradient, ComplexTensor? precoders = null) => new()
        {
            Coefficients = Tensor(coefficients),
            Sensitivity = sensitivity,
            Gradient = gradient,
            Precoders = Tensor(precoders),
        };

    public static V1.Tensor? Tensor(ComplexTensor? tensor, bool chunked = false)
    {
        if (tensor is null)
        {
            return null;
        }

        return new V1.Tensor
        {
            Shape = { tensor.Shape },
            ElementType = tensor.IsSinglePrecision ? V1.ElementType.Complex64 : V1.ElementType.Complex128,
            Data = chunked ? ByteString.Empty : UnsafeByteOperations.UnsafeWrap(tensor.Bytes),
        };
    }

    public static void IfSet<T>(T? value, Action<T> assign)
        where T : struct
    {
        if (value is { } given)
        {
            assign(given);
        }
    }

    private static V1.Interference Of(Interference interference) =>
        Enums<Interference, V1.Interference>.ToWire(interference);

    private static ComplexTensor?[] Channels(Network network) =>
        [network.DirectOrNull, network.BsToRis, network.RisToUe, network.Cascaded];

    private static long Bytes(ComplexTensor?[] channels) => channels.Sum(tensor => tensor?.Bytes.Length ?? 0L);

    private static ComplexTensor[] Chunked(params ComplexTensor?[] channels) =>
        Bytes(channels) > LargestInlineBytes ? [.. channels.OfType<ComplexTensor>()] : [];
}
