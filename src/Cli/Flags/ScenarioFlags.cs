using System.CommandLine;

namespace RisGrpc.Cli.Flags;

/// <summary>The flags that vary the paper's network.</summary>
internal static class ScenarioFlags
{
    public static FlagTable<Scenario> AddTo(Command command)
    {
        var flags = new FlagTable<Scenario>(command);
        flags.Count("--cells", "1, 3, 7, 19, 37 or 61. Default 7.", (s, x) => s with { Cells = x });
        flags.Count("--users-per-cell", "Default 10.", (s, x) => s with { UsersPerCell = x });
        flags.Count("--surfaces-per-cell", "Default 7.", (s, x) => s with { SurfacesPerCell = x });
        flags.Count("--elements-per-surface", "Default 20.", (s, x) => s with { ElementsPerSurface = x });
        flags.Number("--cell-radius", "Metres to a corner. Default 500.", (s, x) => s with { CellRadius = x });
        flags.Number("--ris-distance", "Metres. Default: half the radius.", (s, x) => s with { RisDistance = x });
        flags.Number("--min-distance", "Metres. Default 10.", (s, x) => s with { MinDistance = x });
        flags.Number("--direct-exponent", "Path loss. Default 3.5.", (s, x) => s with { DirectExponent = x });
        flags.Number("--bs-to-ris-exponent", "Path loss. Default 2.2.", (s, x) => s with { BsToRisExponent = x });
        flags.Number("--ris-to-ue-exponent", "Path loss. Default 2.2.", (s, x) => s with { RisToUeExponent = x });
        flags.Number("--carrier-frequency", "Hz. Default 2e9.", (s, x) => s with { CarrierFrequency = x });
        flags.Number("--bandwidth", "Hz. Default 20e6.", (s, x) => s with { Bandwidth = x });
        flags.Number("--tx-power", "Watts for each cell. Default 1.", (s, x) => s with { TxPower = x });
        flags.Number("--noise-density-dbm", "dBm/Hz. Default -174.", (s, x) => s with { NoiseDensityDbm = x });
        flags.Number("--demand", "Bit/s for each user. Default 0.4e6.", (s, x) => s with { Demand = x });
        flags.Number("--rician-factor", "At the surfaces; not dB. Default 0.", (s, x) => s with { RicianFactor = x });
        flags.Count("--antennas", "At each base station. Default 1.", (s, x) => s with { Antennas = x });
        flags.Count("--user-antennas", "At each user. Default 1.", (s, x) => s with { UserAntennas = x });
        return flags;
    }
}
