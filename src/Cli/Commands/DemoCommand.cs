using System.CommandLine;
using RisGrpc.Cli.Flags;
using RisGrpc.Cli.Paper;

namespace RisGrpc.Cli.Commands;

/// <summary>Solves one drop of the paper's network in front of the user.</summary>
internal static class DemoCommand
{
    public static Command Create(Terminal terminal)
    {
        var seed = new Option<ulong>("--seed") { Description = "The drop to draw.", DefaultValueFactory = _ => 0 };
        var command = new Command("demo", "Solve the paper's 7-cell network: no RIS, ICA, joint and the bound.")
        {
            seed,
        };
        var connection = new ConnectionFlags(command);
        command.SetAction(async (parsed, cancel) =>
        {
            await using var server = await connection.ConnectAsync(parsed, cancel, warmUp: true);
            await Demo.RunAsync(server.Client, parsed.GetValue(seed), terminal, cancel);
        });
        return command;
    }
}
