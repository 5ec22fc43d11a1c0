namespace RisGrpc.Formats;

/// <summary>What a unit measures.</summary>
public enum Quantity
{
    Power,
    Frequency,
    BitRate,
    Efficiency,
    Angle,
    Length,
    Decibel,
    Ratio,
}
