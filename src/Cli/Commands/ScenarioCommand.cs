using System.CommandLine;
using RisGrpc.Cli.Files;
using RisGrpc.Cli.Inputs;
using RisGrpc.Cli.Outputs;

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
        var connection = new ConnectionOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            var file = new OutputFile(parsed.GetRequiredValue(path));
            int? count = parsed.GetValue(drops) is < 1
                ? throw new InputException("--drops: expected at least 1.")
                : parsed.GetValue(drops);
            var scenario = parameters.Aggregate(new Scenario(), (sofar, set) => set(parsed, sofar));
            await using var server = await connection.ConnectAsync(parsed, cancel);
            var networks = new List<Variable[]>();
            while (networks.Count < (count ?? 1))
            {
                var next = scenario with { Seed = parsed.GetValue(seed) + (ulong)networks.Count };
                networks.Add([.. Variables(await server.Client.GenerateNetworkAsync(next, cancel))]);
                Array.ForEach(networks[^1], variable => Variable.Bounded([count ?? 1, .. variable.Shape]));
            }

            file.Save("network", count is null ? networks[0] : ResultVariables.Stack(networks));
            terminal.Output.WriteLine(Terminal.Printable($"Wrote {file.Path}. Next: risgrpc solve {file.Path}"));
        });
        return command;
    }

    private static List<Func<ParseResult, Scenario, Scenario>> AddParameters(Command command)
    {
        var setters = new List<Func<ParseResult, Scenario, Scenario>>();
        void Add<T>(Option<T> flag, Func<Scenario, T?, Scenario> set)
        {
            command.Options.Add(flag);
            setters.Add((parsed, scenario) => set(scenario, parsed.GetValue(flag)));
        }

        void Count(string name, string help, Func<Scenario, int?, Scenario> set) =>
            Add(new Option<int?>(name) { HelpName = "count", Description = help }, set);
        void Number(string name, string help, Func<Scenario, double?, Scenario> set) =>
            Add(Literal.Flag(name, help), set);

        Count("--cells", "1, 3, 7, 19, 37 or 61. Default 7.", (s, value) => s with { Cells = value });
        Count("--users-per-cell", "Default 10.", (s, value) => s with { UsersPerCell = value });
        Count("--surfaces-per-cell", "Default 7.", (s, value) => s with { SurfacesPerCell = value });
        Count("--elements-per-surface", "Default 20.", (s, value) => s with { ElementsPerSurface = value });
        Number("--cell-radius", "Metres to a corner. Default 500.", (s, value) => s with { CellRadius = value });
        Number("--ris-distance", "Metres. Default: half the radius.", (s, value) => s with { RisDistance = value });
        Number("--min-distance", "Metres. Default 10.", (s, value) => s with { MinDistance = value });
        Number("--direct-exponent", "Path loss. Default 3.5.", (s, value) => s with { DirectExponent = value });
        Number("--bs-to-ris-exponent", "Path loss. Default 2.2.", (s, value) => s with { BsToRisExponent = value });
        Number("--ris-to-ue-exponent", "Path loss. Default 2.2.", (s, value) => s with { RisToUeExponent = value });
        Number("--carrier-frequency", "Hz. Default 2e9.", (s, value) => s with { CarrierFrequency = value });
        Number("--bandwidth", "Hz. Default 20e6.", (s, value) => s with { Bandwidth = value });
        Number("--tx-power", "Watts for each cell. Default 1.", (s, value) => s with { TxPower = value });
        Number("--noise-density-dbm", "dBm/Hz. Default -174.", (s, value) => s with { NoiseDensityDbm = value });
        Number("--demand", "Bit/s for each user. Default 0.4e6.", (s, value) => s with { Demand = value });
        return setters;
    }

    private static IEnumerable<Variable> Variables(GeneratedNetwork drawn)
    {
        static Variable Channel(Field field, ComplexTensor tensor) =>
            Variable.Of(field.Name, NdArray.RowMajor(tensor.ToArray(), NumberKind.Complex128, [.. tensor.Shape]));
        static Variable Cells(Field field, IReadOnlyList<int> cells) =>
            Variable.Of(field.Name, NdArray.Of(cells, cells.Count));
        static Variable Points(string name, Position[] points) =>
            Variable.Of(name, NdArray.Of(points.SelectMany(point => new[] { point.X, point.Y }), points.Length, 2));

        var network = drawn.Network;
        yield return Channel(Field.Direct, network.Direct);
        if (network is { BsToRis: { } toSurface, RisToUe: { } toUser, RisCell.Count: > 0 })
        {
            yield return Channel(Field.BsToRis, toSurface);
            yield return Channel(Field.RisToUe, toUser);
            yield return Cells(Field.RisCell, network.RisCell);
            yield return Points("ris_positions", drawn.RisPositions);
        }

        yield return Cells(Field.ServingCell, network.ServingCell);
        yield return ResultVariables.Vector(Field.TxPower.Name, network.TxPower);
        yield return ResultVariables.Vector(Field.NoisePower.Name, network.NoisePower);
        yield return ResultVariables.Vector(Field.Demand.Name, network.Demand);
        yield return ResultVariables.Number(Field.Bandwidth.Name, network.Bandwidth);
        yield return Points("cell_positions", drawn.CellPositions);
        yield return Points("user_positions", drawn.UserPositions);
    }
}
