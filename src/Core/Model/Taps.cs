using static RisGrpc.Core.Model.InvalidInputException;

namespace RisGrpc.Core.Model;

/// <summary>
/// What impulse responses are turned into. The direct link goes to the subcarriers. Links of T₁ and T₂ taps cascade
/// into K = T₁ + T₂ − 1, so K points of their spectra hold all that the surfaces do on any number of subcarriers.
/// </summary>
internal static class Taps
{
    // With more points than this share of the subcarriers, the product saves less than the interpolation costs.
    private const double MostPointsPerSubcarrier = 0.5;

    // For each subcarrier, interpolation costs as much as one element for each point. Expanding has a cost too.
    private const int MostPointsPerElement = 4;

    /// <summary>Refuses a number of subcarriers that is out of range, or under the taps of a tensor.</summary>
    public static void RequireFit(int subcarriers, params ReadOnlySpan<(string Field, int Taps)> links)
    {
        if (subcarriers < 1)
        {
            throw Invalid("subcarriers", $"is {subcarriers}; expected at least 1");
        }

        RequireAtMost("subcarriers", subcarriers, Limits.MaxSamples, "subcarriers");
        foreach (var (field, taps) in links)
        {
            if (taps > subcarriers)
            {
                throw Invalid(
                    "subcarriers",
                    $"is {subcarriers}, but {field} has {taps} taps; expected at least as many subcarriers as taps");
            }
        }
    }

    /// <summary>The points for the reflected links: as many as their cascade has taps, or the subcarriers.</summary>
    public static int Points(int cascadeTaps, int subcarriers, int elements)
    {
        var pays = cascadeTaps <= MostPointsPerSubcarrier * subcarriers &&
            cascadeTaps <= (long)MostPointsPerElement * elements;
        return pays ? cascadeTaps : subcarriers;
    }

    /// <summary>The bytes of a tensor's spectrum at some points. One tap is its own spectrum, and takes none.</summary>
    public static double SpectrumBytes(ComplexTensor? tensor, int taps, int points) =>
        taps > 1 ? 2 * sizeof(double) * tensor!.Count / taps * points : 0;
}
