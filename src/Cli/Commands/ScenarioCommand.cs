using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Flags;
using RisGrpc.Cli.Results;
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
        var parameters = ScenarioFlags.AddTo(command);
        var linkFlags = new LinkFlags(command);
        var connection = new ConnectionFlags(command);
        command.SetAction(async (parsed, cancel) =>
        {
            int? count = parsed.GetValue(drops);
            if (count < 1)
            {
                throw new InputException("--drops: expected at least 1.");
            }

            using var catalog = new Catalog(structName: null);
            var settings = new Settings(parsed, catalog);
            var scenario = parameters.Read(new Scenario(), settings);
            var link = linkFlags.Read(settings, catalog);
            var outputs = connection.CloseInputs(parsed, catalog);
            var file = new OutputFile(outputs.Add("--out", parsed.GetRequiredValue(path)));
            await using var server = await connection.ConnectAsync(parsed, cancel);

            async Task<IEnumerable<Variable>> DrawAsync(int drop) => NetworkVariables.Of(await server.Client
                .GenerateNetworkAsync(scenario with { Seed = parsed.GetValue(seed) + (ulong)drop }, cancel));

            var stack = new DropStack(count ?? 0);
            for (int drop = 0; drop < count; drop++)
            {
                stack.Set(drop, await DrawAsync(drop));
            }

            var arrays = count is null ? await DrawAsync(0) : stack.Variables();
            await outputs.WhileWritingAsync(
                terminal, () => Task.Run(() => file.Save(FileMarks.Network, [.. arrays, .. link.Variables()])));
            terminal.Output.WriteLine(Terminal.Printable($"Wrote {file.Path}. Next: risgrpc solve {file.Path}"));
        });
        return command;
    }
}
