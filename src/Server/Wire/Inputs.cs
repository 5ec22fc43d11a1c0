using RisGrpc.Core.Model;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Server.Wire;

/// <summary>From the contract's messages to Core's types. It checks what only the wire can get wrong.</summary>
internal static class Inputs
{
    /// <summary>The result borrows the tensor's bytes.</summary>
    public static ComplexTensor? Tensor(string field, V1.Tensor? tensor)
    {
        if (tensor is null)
        {
            return null;
        }

        var isSingle = Known(field, "element_type", tensor.ElementType) == V1.ElementType.Complex64;
        var precision = isSingle ? Precision.Complex64 : Precision.Complex128;
        return new ComplexTensor([.. tensor.Shape], precision, tensor.Data.Memory);
    }

    public static NetworkParameters Parameters(V1.Network network) => new()
    {
        ServingCell = [.. network.ServingCell],
        RisCell = [.. network.RisCell],
        SurfaceSizes = [.. network.SurfaceSizes],
        TxPower = [.. network.TxPower],
        NoisePower = [.. network.NoisePower],
        Demand = [.. network.Demand],
        Bandwidth = network.HasBandwidth ? network.Bandwidth : 1,
        StrongestCell = network.StrongestCell,
        Rate = RateOf(network.Rate),
        FullInterference = IsFull(network.Interference),
        SpatialAccess = Known("access", "value", network.Access) == V1.Access.Spatial,
        WaterFilling = Known("power_allocation", "value", network.PowerAllocation) == V1.PowerAllocation.WaterFilling,
        MaxStreams = network.HasMaxStreams ? network.MaxStreams : null,
        SkipUnreachable = network.SkipUnreachable,
    };

    public static NetworkParameters Updated(NetworkParameters old, V1.SeriesUpdate update) => old with
    {
        ServingCell = update.ServingCell.Count > 0 || update.StrongestCell ? [.. update.ServingCell] : old.ServingCell,
        StrongestCell = update.StrongestCell || (old.StrongestCell && update.ServingCell.Count == 0),
        RisCell = update.RisCell.Count > 0 ? [.. update.RisCell] : old.RisCell,
        TxPower = update.TxPower.Count > 0 ? [.. update.TxPower] : old.TxPower,
        NoisePower = update.NoisePower.Count > 0 ? [.. update.NoisePower] : old.NoisePower,
        Demand = update.Demand.Count > 0 ? [.. update.Demand] : old.Demand,
        Rate = update.Rate is null ? old.Rate : RateOf(update.Rate),
        FullInterference = update.Interference == default ? old.FullInterference : IsFull(update.Interference),
        MaxStreams = update.HasMaxStreams ? update.MaxStreams : old.MaxStreams,
    };

    public static SolveOptions Options(V1.Options options)
    {
        if (options.Label.EnumerateRunes().Skip(ServerInfo.MaxLabelLength).Any())
        {
            throw Refusals.TooLarge("label", $"has more than the limit of {ServerInfo.MaxLabelLength} characters");
        }

        if (options is { SingleStart: true, Restarts: not 0 })
        {
            throw Refusals.Invalid("single_start", "stands in place of restarts; give only one of the two");
        }

        return new SolveOptions
        {
            Method = options.Method == default ? Method.Joint : (Method)Known("method", "value", options.Method),
            Objective = options.Objective == default
                ? Objective.Total
                : (Objective)Known("objective", "value", options.Objective),
            Domains = [.. options.Domains.Select(Domain)],
            MaxLoad = [.. options.MaxLoad],
            Tolerance = options.HasTolerance ? options.Tolerance : null,
            MaxIterations = options.HasMaxIterations ? options.MaxIterations : null,
            TimeLimitSeconds = options.HasTimeLimitSeconds ? options.TimeLimitSeconds : null,
            Initial = Tensor("initial", options.Initial),
            Restarts = options.Restarts != 0 || options.SingleStart ? options.Restarts : null,
            Seed = options.Seed,
            Sensitivity = options.Sensitivity,
            Weights = [.. options.Weights],
            Reassociate = options.Reassociate,
            Bound = options.Bound,
        };
    }

    public static Scenario Scenario(V1.Scenario given)
    {
        var usual = new Scenario();
        return new Scenario
        {
            Seed = given.Seed,
            Cells = given.HasCells ? given.Cells : usual.Cells,
            UsersPerCell = given.HasUsersPerCell ? given.UsersPerCell : usual.UsersPerCell,
            SurfacesPerCell = given.HasSurfacesPerCell ? given.SurfacesPerCell : usual.SurfacesPerCell,
            ElementsPerSurface = given.HasElementsPerSurface ? given.ElementsPerSurface : usual.ElementsPerSurface,
            CellRadius = given.HasCellRadius ? given.CellRadius : usual.CellRadius,
            RisDistance = given.HasRisDistance ? given.RisDistance : usual.RisDistance,
            MinDistance = given.HasMinDistance ? given.MinDistance : usual.MinDistance,
            DirectExponent = given.HasDirectExponent ? given.DirectExponent : usual.DirectExponent,
            BsToRisExponent = given.HasBsToRisExponent ? given.BsToRisExponent : usual.BsToRisExponent,
            RisToUeExponent = given.HasRisToUeExponent ? given.RisToUeExponent : usual.RisToUeExponent,
            CarrierFrequency = given.HasCarrierFrequency ? given.CarrierFrequency : usual.CarrierFrequency,
            Bandwidth = given.HasBandwidth ? given.Bandwidth : usual.Bandwidth,
            TxPower = given.HasTxPower ? given.TxPower : usual.TxPower,
            NoiseDensityDbm = given.HasNoiseDensityDbm ? given.NoiseDensityDbm : usual.NoiseDensityDbm,
            Demand = given.HasDemand ? given.Demand : usual.Demand,
            RicianFactor = given.HasRicianFactor ? given.RicianFactor : usual.RicianFactor,
            Antennas = given.HasAntennas ? given.Antennas : usual.Antennas,
            UserAntennas = given.HasUserAntennas ? given.UserAntennas : usual.UserAntennas,
        };
    }

    private static bool IsFull(V1.Interference interference) =>
        Known("interference", "value", interference) == V1.Interference.Full;

    private static Rate? RateOf(V1.Rate? rate) => rate switch
    {
        { Shannon: { } shannon } => new Rate.Shannon(
            shannon.GapDb,
            shannon.HasEfficiency ? shannon.Efficiency : 1,
            shannon.HasMaxRate ? shannon.MaxRate : double.PositiveInfinity),
        { Table: { } table } => new Rate.Table([.. table.SinrDb], [.. table.Rates], table.Interpolate),
        not null when Known("rate", "preset", rate.Preset) == V1.RatePreset.Tr36942 => Rate.Tr36942,
        _ => null,
    };

    private static Domain Domain(V1.Domain domain)
    {
        Domain kind = domain switch
        {
            { Ideal: not null } => new Domain.Ideal(),
            { Discrete: { } discrete } => new Domain.Discrete(discrete.Levels),
            { Codebook: { } states } => new Domain.Codebook(Tensor("codebook", states)!),
            { Fixed: { } coefficients } => new Domain.Fixed(Tensor("fixed", coefficients)!),
            _ => new Domain.Continuous(),
        };
        return kind with { Groups = [.. domain.Groups] };
    }

    private static T Known<T>(string field, string what, T value)
        where T : struct, Enum => Enum.IsDefined(value)
        ? value
        : throw Refusals.Invalid(field, $"has the {what} {value}; expected 0 to {Enum.GetValues<T>().Length - 1}");
}
