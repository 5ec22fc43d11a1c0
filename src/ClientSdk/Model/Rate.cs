namespace RisGrpc;

/// <summary>The spectral efficiency of one stream, in bit/s/Hz, as a function of its SINR.</summary>
public sealed class Rate
{
    private Rate(V1.Rate message) => Message = message;

    /// <summary>The downlink's attenuated Shannon bound of 3GPP TR 36.942: min(0.6 log2(1 + SINR), 4.4).</summary>
    public static Rate Tr36942 { get; } = new(new V1.Rate { Preset = V1.RatePreset.Tr36942 });

    internal V1.Rate Message { get; }

    /// <summary>min(efficiency · log2(1 + SINR / gap), maxRate). The defaults give Shannon's rate.</summary>
    public static Rate Shannon(double gapDb = 0, double efficiency = 1, double maxRate = double.PositiveInfinity)
    {
        // The defaults are left out, so that release 1.0 can serve them.
        var message = new V1.Rate();
        if ((gapDb, efficiency, maxRate) is not (0, 1, double.PositiveInfinity))
        {
            message.Shannon = new V1.Rate.Types.Shannon { GapDb = gapDb, Efficiency = efficiency, MaxRate = maxRate };
        }

        return new Rate(message);
    }

    /// <summary>
    /// An MCS table or a measured curve. Users under its first row are listed in
    /// <see cref="Evaluation.UncoveredUsers"/>.
    /// </summary>
    /// <param name="sinrDb">The SINR of each row in dB, strictly rising.</param>
    /// <param name="rates">Bit/s/Hz for each row: above 0, and never falling.</param>
    /// <param name="interpolate">Join the rows by lines over dB. By default, each row holds up to the next.</param>
    public static Rate Table(IEnumerable<double> sinrDb, IEnumerable<double> rates, bool interpolate = false)
    {
        var table = new V1.Rate.Types.Table { SinrDb = { sinrDb }, Rates = { rates }, Interpolate = interpolate };
        return new Rate(new V1.Rate { Table = table });
    }
}

/// <summary>How much a cell interferes with the users of other cells.</summary>
public enum Interference
{
    /// <summary>In proportion to its load: the paper's load coupling.</summary>
    Load,

    /// <summary>Always at full power, as for links that adapt on always-on reference signals.</summary>
    Full,
}
