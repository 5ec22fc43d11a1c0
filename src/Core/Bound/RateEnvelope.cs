using RisGrpc.Core.Curves;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Bound;

/// <summary>
/// min(Efficiency·ln(1 + SINR / Gap), MaxRate) in nat/s/Hz: at or above a user's true rate, with the SINR taken from
/// the signal power summed over all antennas.
/// </summary>
internal readonly record struct RateEnvelope(double Efficiency, double Gap, double MaxRate)
{
    // A table is checked at the ends of this many intervals, so its envelope is high by the rise over one of them.
    private const int GridIntervals = 4096;

    // The grid ends this far past the table's last row, so that rounding cannot miss the top step.
    private const double GridOverhangDb = 0.001;

    // The gaps that are tried for a table lie 1 dB apart, from 10 dB under its first row to 25 dB over it.
    private const int LowestGapDb = -10;
    private const int GapCount = 36;

    /// <summary>An envelope for each user. Where there is a choice, it is the lowest at the given SINR.</summary>
    public static RateEnvelope[] OfUsers(Network network, double[] sinr)
    {
        var candidates = Candidates(network);
        var streams = network.MaxStreams;
        return Array.ConvertAll(sinr, value => Lowest(candidates, value).ForStreams(streams));
    }

    public double Uncapped(double sinr) => Efficiency * VectorMath.Log1P(sinr / Gap);

    private static RateEnvelope[] Candidates(Network network)
    {
        if (network.Curve is ShannonCurve curve)
        {
            return [new RateEnvelope(curve.Efficiency, curve.Gap, curve.MaxRate)];
        }

        var table = (Rate.Table)network.Parameters.Rate!;
        return Above(network.Curve, table.SinrDb);
    }

    private static RateEnvelope Lowest(RateEnvelope[] candidates, double sinr)
    {
        var finiteSinr = double.IsFinite(sinr) ? sinr : 1;
        return candidates.MinBy(envelope => envelope.Uncapped(finiteSinr));
    }

    /// <summary>
    /// Envelopes of a table. A table never falls, so it is enough that at each point of a grid the envelope reaches
    /// the table's rate at the next point. Under the first row, the envelope's concavity does it.
    /// </summary>
    private static RateEnvelope[] Above(RateCurve table, double[] sinrDb)
    {
        var firstDb = sinrDb[0];
        var lastDb = sinrDb[^1] + GridOverhangDb;
        var grid = new double[GridIntervals + 1];
        var rates = new double[grid.Length];
        for (var point = 0; point < grid.Length; point++)
        {
            var db = double.Lerp(firstDb, lastDb, (double)point / GridIntervals);
            grid[point] = Math.Pow(10, db / 10);
            rates[point] = table.At(new Vector<double>(grid[point])).Rate[0];
        }

        var envelopes = new RateEnvelope[GapCount];
        for (var index = 0; index < envelopes.Length; index++)
        {
            var gapDb = firstDb + (LowestGapDb + index);
            var unit = new RateEnvelope(1, Math.Pow(10, gapDb / 10), rates[^1]);
            var efficiency = 0.0;
            for (var point = 0; point < GridIntervals; point++)
            {
                efficiency = Math.Max(efficiency, rates[point + 1] / unit.Uncapped(grid[point]));
            }

            envelopes[index] = unit with { Efficiency = efficiency };
        }

        return envelopes;
    }

    /// <summary>The envelope is concave in the SINR, so m streams carry at most m·envelope(SINR / m).</summary>
    private RateEnvelope ForStreams(int streams) => new(streams * Efficiency, streams * Gap, streams * MaxRate);
}
