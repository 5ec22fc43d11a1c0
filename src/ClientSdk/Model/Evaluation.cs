using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>
/// The load-coupling fixed point of some coefficients. Where no finite loads carry the demand, the loads are infinite
/// and the SINRs are NaN.
/// </summary>
public class Evaluation
{
    internal Evaluation(V1.Evaluation message)
    {
        Loads = [.. message.Loads];
        TotalLoad = message.TotalLoad;
        Sinr = [.. message.Sinr];
        UserShares = [.. message.UserShares];
        OverloadedCells = [.. message.OverloadedCells];
        NoRisTotalLoad = message.NoRisTotalLoad;
        Headroom = message.HasHeadroom ? message.Headroom : null;
        MarginalCost = message.MarginalCost.Count > 0 ? [.. message.MarginalCost] : null;
        Gradient = message.Gradient is null ? null : Matrix(message.Gradient);
        UnservedUsers = [.. message.UnservedUsers];
        UncoveredUsers = [.. message.UncoveredUsers];
        UserRates = [.. message.UserRates];
        TxPower = [.. message.TxPower];
        ServingCell = [.. message.ServingCell];
    }

    /// <summary>For each cell, the share of its resource that it needs. Above 1, it cannot carry its demand.</summary>
    public double[] Loads { get; }

    /// <summary>The sum of the loads.</summary>
    public double TotalLoad { get; }

    /// <summary>For each user, as a power ratio. With samples or streams, the SINR of equal Shannon rate.</summary>
    public double[] Sinr { get; }

    /// <summary>For each user, the share of its cell's resource that it needs.</summary>
    public double[] UserShares { get; }

    /// <summary>The cells with a load above 1, counted from 0.</summary>
    public int[] OverloadedCells { get; }

    /// <summary>The total load with all coefficients 0. May be infinite.</summary>
    public double NoRisTotalLoad { get; }

    /// <summary>On request: the largest factor on all demands that keeps every load at or under 1.</summary>
    public double? Headroom { get; }

    /// <summary>On request: for each user, the rise of the total load for one more bit/s.</summary>
    public double[]? MarginalCost { get; }

    /// <summary>On request: ∂/∂Re + i·∂/∂Im of the total load in each coefficient. Axes: surface, element.</summary>
    public Complex[,]? Gradient { get; }

    /// <summary>With <see cref="Network.SkipUnreachable"/>: the users with no path from their cell.</summary>
    public int[] UnservedUsers { get; }

    /// <summary>The served users whose SINR lies under the first row of the rate table.</summary>
    public int[] UncoveredUsers { get; }

    /// <summary>For each user, in bit/s: its demand, unless the objective chooses the rates.</summary>
    /// <remarks>Empty from a server of release 1.0.</remarks>
    public double[] UserRates { get; }

    /// <summary>For each cell, in watts: the network's, unless the objective chooses the powers.</summary>
    /// <remarks>Under spatial access, its precoders' mean power. Empty from a server of release 1.0.</remarks>
    public double[] TxPower { get; }

    /// <summary>For each user, its cell: the network's, unless the server chose it.</summary>
    /// <remarks>Empty from a server of release 1.0.</remarks>
    public int[] ServingCell { get; }

    /// <summary>A one-line summary.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"total load {TotalLoad:G4} (no RIS {NoRisTotalLoad:G4}), {OverloadedCells.Length} cells overloaded");

    private protected static Complex[,] Matrix(V1.Tensor? tensor)
    {
        var matrix = tensor?.Shape is [int rows, int columns] ? new Complex[rows, columns] : new Complex[0, 0];
        tensor?.Data.Memory.CopyTo(ByteView.Of<Complex>(matrix));
        return matrix;
    }
}
