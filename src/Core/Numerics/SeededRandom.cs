namespace RisGrpc.Core.Numerics;

/// <summary>
/// SplitMix64. System.Random takes only 32 bits of seed, and may change its sequence between releases.
/// </summary>
internal sealed class SeededRandom(ulong seed, ulong stream = 0) : Random
{
    // 2^64 divided by the golden ratio. This and the constants of Mix are part of SplitMix64's definition.
    private const ulong Increment = 0x9E3779B97F4A7C15;

    private ulong _state = Mix(Mix(seed) + stream);

    public override double NextDouble()
    {
        _state += Increment;

        // The top 53 bits fill a double's significand.
        return (Mix(_state) >> 11) * (1.0 / (1UL << 53));
    }

    public override int Next(int maxValue) => (int)(NextDouble() * maxValue);

    public double NextAngle() => 2 * Math.PI * NextDouble();

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
