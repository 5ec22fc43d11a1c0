using static RisGrpc.Cli.Paper.Scheme;

namespace RisGrpc.Cli.Paper;

/// <summary>A percentage that the paper states or plots, beside the same one measured drop by drop.</summary>
internal sealed record Claim(string Name, double Paper, Band Measured)
{
    public static Claim[] From(Trials trials)
    {
        var light = new Setting(Mbps: 0.4);
        var heavy = new Setting(Mbps: 0.8);
        var small = Figures.SmallNetwork(1);
        Band Saving(Scheme scheme) => trials.Ratios(light, scheme, NoRis).PercentLess();
        Band Excess(Setting setting, Scheme scheme, Scheme over) => trials.Ratios(setting, scheme, over).PercentMore();
        return
        [
            new Claim("ica ideal saves at 0.4 Mbit/s", 51.3, Saving(IcaIdeal)),
            new Claim("ica 1bit saves at 0.4 Mbit/s", 41.4, Saving(Ica1Bit)),
            new Claim("continuous over ideal at 0.4 Mbit/s", 1.0, Excess(light, IcaContinuous, IcaIdeal)),
            new Claim("ica over ica-exhaustive at 1 Mbit/s", 4.0, Excess(small, Ica2Bit, Exhaustive)),
            new Claim("decomposition-1 over ica at 0.8 Mbit/s", 32.8, Excess(heavy, Decomposition1, IcaIdeal)),
            new Claim("decomposition-2 over ica at 0.4 Mbit/s", 80.0, Excess(light, Decomposition2, IcaIdeal)),
        ];
    }
}
