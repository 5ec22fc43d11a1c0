namespace RisGrpc.Formats.Tables;

/// <summary>A unit, as people write it after a number or in a column's header.</summary>
/// <param name="Quantity">What it measures.</param>
/// <param name="ToBase">Converts to W, Hz, bit/s, bit/s/Hz, degrees or m. Decibels stay as they are.</param>
public sealed record Unit(Quantity Quantity, Func<double, double> ToBase)
{
    private static readonly Dictionary<string, Unit> BySpelling = Spellings();

    /// <summary>Case does not matter, except that MB/s and MBps count bytes, and are not known.</summary>
    public static Unit? Find(string name)
    {
        bool countsBytes = name.Contains("B/s") || name.Contains("Bps");
        return countsBytes ? null : BySpelling.GetValueOrDefault(name.Replace(" ", ""));
    }

    private static Dictionary<string, Unit> Spellings()
    {
        var units = new Dictionary<string, Unit>(StringComparer.OrdinalIgnoreCase);
        void Add(string spellings, Quantity quantity, Func<double, double> toBase)
        {
            foreach (string spelling in spellings.Split(' '))
            {
                units.Add(spelling, new Unit(quantity, toBase));
            }
        }

        Add("dbm", Quantity.Power, decibels => Math.Pow(10, (decibels - 30) / 10));
        Add("dbw", Quantity.Power, decibels => Math.Pow(10, decibels / 10));
        Add("w watt watts", Quantity.Power, watts => watts);
        Add("mw", Quantity.Power, milliwatts => milliwatts / 1000);
        Add("bit/s/hz bits/s/hz b/s/hz bps/hz bit/symbol bits/symbol bpcu", Quantity.Efficiency, bits => bits);
        Add("deg degs degree degrees ° º", Quantity.Angle, degrees => degrees);
        Add("rad rads radian radians", Quantity.Angle, radians => 180 / Math.PI * radians);
        Add("m", Quantity.Length, metres => metres);
        Add("km", Quantity.Length, kilometres => 1e3 * kilometres);
        Add("db", Quantity.Decibel, decibels => decibels);
        Add("linear lin", Quantity.Ratio, ratio => ratio);
        foreach (var (prefix, factor) in new[] { ("", 1), ("k", 1e3), ("m", 1e6), ("g", 1e9) })
        {
            Add($"{prefix}hz", Quantity.Frequency, value => factor * value);
            Add($"{prefix}bit/s {prefix}bits/s {prefix}b/s {prefix}bps", Quantity.BitRate, value => factor * value);
        }

        return units;
    }
}
