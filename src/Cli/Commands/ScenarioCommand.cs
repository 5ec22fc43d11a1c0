using System.CommandLine;
using RisGrpc.Cli.Inputs;
using RisGrpc.Cli.Outputs;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Commands;

/// <summary>Writes random drops of the paper's network to a file.</summary>
internal static class ScenarioCommand
{
    public static Command Create(Terminal terminal)
    {
        var path = new Option<string>("--out", "-o")
        {
            HelpName = "file",
            Description = "The .npz, .mat or .h5 file to write.",
            Required = true,
        };
        var seed = new Option<ulong>("--seed") { Description = "The same seed gives the same network. Default 0." };
        var drops = new Option<int?>("--drops")
        {
            HelpName = "count",
            Description = "Write this many networks along a drop axis, with seeds that count up from --seed.",
        };
        var command = new Command("scenario", "Write a random drop of the paper's network.") { path, seed, drops };
        var parameters = AddParameters(command);
        var linkFlags = new LinkFlags(command);
        var connection = new ConnectionOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            int? count = parsed.GetValue(drops);
            if (count < 1)
            {
                throw new InputException("--drops: expected at least 1.");
            }

            using var sources = new Sources(structName: null);
            var settings = new Settings(parsed, sources);
            var scenario = parameters.Read(new Scenario(), settings);
            var link = linkFlags.Read(settings, sources);
            var outputs = connection.CloseInputs(parsed, sources);
            var file = new OutputFile(outputs.Add("--out", parsed.GetRequiredValue(path)));
            await using var server = await connection.ConnectAsync(parsed, cancel);

            async Task<IEnumerable<Variable>> DrawAsync(int drop) => NetworkVariables.Of(await server.Client
                .GenerateNetworkAsync(scenario with { Seed = parsed.GetValue(seed) + (ulong)drop }, cancel));

            var stack = new DropStack(count ?? 0);
            for (int drop = 0; drop < count; drop++)
            {
                stack.Set(drop, await DrawAsync(drop));
            }

            // Release 1.0 would pass over the link settings and solve another network, so it must refuse the file.
            Variable[] ofLink = [.. link.Variables()];
            var arrays = count is null ? await DrawAsync(0) : stack.Variables();
            int version = ofLink is [] ? FileMarks.FirstVersion : FileMarks.LatestVersion;
            await outputs.WhileWritingAsync(
                terminal, () => Task.Run(() => file.Save(FileMarks.Network, [.. arrays, .. ofLink], version)));
            terminal.Output.WriteLine(Terminal.Printable($"Wrote {file.Path}. Next: risgrpc solve {file.Path}"));
        });
        return command;
    }

    private static FlagTable<Scenario> AddParameters(Command command)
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
