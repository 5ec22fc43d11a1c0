namespace RisGrpc.Core.Model;

/// <summary>The bit/s/Hz of one stream as a function of its SINR, as in network.proto. The network checks it.</summary>
public abstract record Rate
{
    /// <summary>The attenuated Shannon bound of 3GPP TR 36.942, table A.1, for the downlink.</summary>
    public static Rate Tr36942 { get; } = new Shannon(Efficiency: 0.6, MaxRate: 4.4) { CoverageDb = -10 };

    public sealed record Shannon(
        double GapDb = 0, double Efficiency = 1, double MaxRate = double.PositiveInfinity) : Rate
    {
        /// <summary>Users under this SINR are listed as uncovered.</summary>
        internal double CoverageDb { get; init; } = double.NegativeInfinity;
    }

    public sealed record Table(double[] SinrDb, double[] Rates, bool Interpolate = false) : Rate;
}
