using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>A random drop of the paper's hexagonal network with wrap-around.</summary>
public sealed record Scenario
{
    /// <summary>The same seed and parameters give the same network.</summary>
    public ulong Seed { get; init; }

    /// <summary>1, 3, 7, 19, 37 or 61. Default 7.</summary>
    public int? Cells { get; init; }

    /// <summary>Users placed uniformly in each cell. Default 10.</summary>
    public int? UsersPerCell { get; init; }

    /// <summary>Surfaces evenly spaced on a circle around each base station. Default 7.</summary>
    public int? SurfacesPerCell { get; init; }

    /// <summary>Default 20.</summary>
    public int? ElementsPerSurface { get; init; }

    /// <summary>Metres from a base station to a corner of its hexagon. Default 500.</summary>
    public double? CellRadius { get; init; }

    /// <summary>Metres from a base station to its surfaces. Default: half the cell radius.</summary>
    public double? RisDistance { get; init; }

    /// <summary>Metres; shorter distances count as this. Default 10.</summary>
    public double? MinDistance { get; init; }

    /// <summary>Path-loss exponent from base station to user. Default 3.5.</summary>
    public double? DirectExponent { get; init; }

    /// <summary>Path-loss exponent from base station to surface. Default 2.2.</summary>
    public double? BsToRisExponent { get; init; }

    /// <summary>Path-loss exponent from surface to user. Default 2.2.</summary>
    public double? RisToUeExponent { get; init; }

    /// <summary>Hz. Default 2e9.</summary>
    public double? CarrierFrequency { get; init; }

    /// <summary>Hz. Default 20e6.</summary>
    public double? Bandwidth { get; init; }

    /// <summary>Watts for each cell, over the whole bandwidth. Default 1.</summary>
    public double? TxPower { get; init; }

    /// <summary>dBm/Hz. Default −174.</summary>
    public double? NoiseDensityDbm { get; init; }

    /// <summary>Bit/s for each user. Default 0.4e6.</summary>
    public double? Demand { get; init; }

    /// <summary>
    /// On the links to and from the surfaces, the power of the line of sight over that of the scattered paths (not dB).
    /// Default 0: Rayleigh fading.
    /// </summary>
    public double? RicianFactor { get; init; }

    /// <summary>Antennas at each base station. Default 1.</summary>
    public int? Antennas { get; init; }

    /// <summary>Antennas at each user. Default 1.</summary>
    public int? UserAntennas { get; init; }

    internal V1.Scenario ToMessage()
    {
        var message = new V1.Scenario { Seed = Seed };
        Requests.IfSet(Cells, value => message.Cells = value);
        Requests.IfSet(UsersPerCell, value => message.UsersPerCell = value);
        Requests.IfSet(SurfacesPerCell, value => message.SurfacesPerCell = value);
        Requests.IfSet(ElementsPerSurface, value => message.ElementsPerSurface = value);
        Requests.IfSet(CellRadius, value => message.CellRadius = value);
        Requests.IfSet(RisDistance, value => message.RisDistance = value);
        Requests.IfSet(MinDistance, value => message.MinDistance = value);
        Requests.IfSet(DirectExponent, value => message.DirectExponent = value);
        Requests.IfSet(BsToRisExponent, value => message.BsToRisExponent = value);
        Requests.IfSet(RisToUeExponent, value => message.RisToUeExponent = value);
        Requests.IfSet(CarrierFrequency, value => message.CarrierFrequency = value);
        Requests.IfSet(Bandwidth, value => message.Bandwidth = value);
        Requests.IfSet(TxPower, value => message.TxPower = value);
        Requests.IfSet(NoiseDensityDbm, value => message.NoiseDensityDbm = value);
        Requests.IfSet(Demand, value => message.Demand = value);

        // Defaults are left out, so that release 1.0 can serve them.
        Requests.IfSet(RicianFactor is 0 ? null : RicianFactor, value => message.RicianFactor = value);
        Requests.IfSet(Antennas is 1 ? null : Antennas, value => message.Antennas = value);
        Requests.IfSet(UserAntennas is 1 ? null : UserAntennas, value => message.UserAntennas = value);
        return message;
    }
}

/// <summary>A point in the plane, in metres from the first base station.</summary>
/// <param name="X">East.</param>
/// <param name="Y">North.</param>
public readonly record struct Position(double X, double Y);

/// <summary>A drawn network and where its nodes stand.</summary>
public sealed class GeneratedNetwork
{
    internal GeneratedNetwork(V1.GenerateNetworkResponse message)
    {
        var network = message.Network;
        Network = new Network
        {
            Direct = View(network.Direct),
            BsToRis = View(network.BsToRis),
            RisToUe = View(network.RisToUe),
            ServingCell = network.ServingCell.ToArray(),
            RisCell = network.RisCell.ToArray(),
            SurfaceSizes = network.SurfaceSizes.ToArray(),
            TxPower = network.TxPower.ToArray(),
            NoisePower = network.NoisePower.ToArray(),
            Demand = network.Demand.ToArray(),
            Bandwidth = network.HasBandwidth ? network.Bandwidth : 1,
            UserAntennas = network.HasUserAntennas ? network.UserAntennas : 1,
        };
        CellPositions = Positions(message.CellPositions);
        RisPositions = Positions(message.RisPositions);
        UserPositions = Positions(message.UserPositions);
    }

    /// <summary>Ready to be solved.</summary>
    public Network Network { get; }

    /// <summary>For each cell, its base station.</summary>
    public Position[] CellPositions { get; }

    /// <summary>For each surface.</summary>
    public Position[] RisPositions { get; }

    /// <summary>For each user.</summary>
    public Position[] UserPositions { get; }

    private static ComplexTensor? View(V1.Tensor? tensor) =>
        tensor is null ? null : ComplexTensor.FromBytes(tensor.Data.Memory, singlePrecision: false, [.. tensor.Shape]);

    private static Position[] Positions(IEnumerable<V1.Position> points) =>
        [.. points.Select(point => new Position(point.X, point.Y))];
}
