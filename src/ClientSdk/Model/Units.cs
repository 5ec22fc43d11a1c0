namespace RisGrpc;

/// <summary>Turns the units of a link budget into the watts that a <see cref="Network"/> takes.</summary>
public static class Units
{
    /// <summary>A power in dBm, in watts.</summary>
    public static double DbmToWatts(double dbm) => Math.Pow(10, (dbm - 30) / 10);

    /// <summary>Watts of thermal noise (−174 dBm/Hz) over a bandwidth in Hz, raised by a noise figure.</summary>
    public static double NoisePower(double bandwidth, double noiseFigureDb = 0) =>
        DbmToWatts(-174 + noiseFigureDb) * bandwidth;
}
