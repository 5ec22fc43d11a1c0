namespace RisGrpc.Core.Model;

/// <summary>All of a network but its channels, with the meanings and defaults of network.proto.</summary>
public sealed record NetworkParameters
{
    public int[] ServingCell { get; init; } = [];

    public bool StrongestCell { get; init; }

    public int[] RisCell { get; init; } = [];

    public int[] SurfaceSizes { get; init; } = [];

    public double[] TxPower { get; init; } = [];

    public double[] NoisePower { get; init; } = [];

    public double[] Demand { get; init; } = [];

    public double Bandwidth { get; init; } = 1;

    public Rate? Rate { get; init; }

    public bool FullInterference { get; init; }

    public bool SpatialAccess { get; init; }

    public bool WaterFilling { get; init; }

    public int? MaxStreams { get; init; }

    public bool SkipUnreachable { get; init; }
}
