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
    /// <summary>An envelope for each user. Where there is a choice, it is the lowest at the given SINR.</summary>
    public static RateEnvelope[] OfUsers(Network network, double[] sinr)
    {
        RateEnvelope[] candidates = network.Curve is ShannonCurve curve
            ? [new(curve.Efficiency, curve.Gap, curve.MaxRate)]
            : Above(network.Curve, ((Rate.Table)network.Parameters.Rate!).SinrDb);

        // The envelope is concave, so m streams carry at most m·envelope(SINR / m).
        var streams = network.MaxStreams;
        return Array.ConvertAll(sinr, value =>
        {
            var best = candidates.MinBy(envelope => envelope.Uncapped(double.IsFinite(value) ? value : 1));
            return new RateEnvelope(streams * best.Efficiency, streams * best.Gap, streams * best.MaxRate);
        });
    }

    public double Uncapped(double sinr) => Efficiency * VectorMath.Log1P(sinr / Gap);

    /// <summary>
    /// Envelopes of a table, for gaps 1 dB apart. A table never falls, so it is enough that at each point of a grid the
    /// envelope reaches the table's rate at the next point. Under the first row, the envelope's concavity does it.
    /// </summary>
    private static RateEnvelope[] Above(RateCurve table, double[] sinrDb)
    {
        const int Points = 4096;
        var (first, last) = (sinrDb[0], sinrDb[^1] + 0.001);
        double[] grid = [.. Enumerable.Range(0, Points + 1)
            .Select(point => Math.Pow(10, double.Lerp(first, last, (double)point / Points) / 10))];
        var rates = Array.ConvertAll(grid, sinr => table.At(new(sinr)).Rate[0]);
        return [.. Enumerable.Range(-10, 36).Select(db =>
        {
            var unit = new RateEnvelope(1, Math.Pow(10, (first + db) / 10), rates[^1]);
            var efficiency = Enumerable.Range(0, Points).Max(point => rates[point + 1] / unit.Uncapped(grid[point]));
            return unit with { Efficiency = efficiency };
        })];
    }
}
