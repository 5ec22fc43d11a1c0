using System.CommandLine;
using RisGrpc.Cli.Flags;
using RisGrpc.Cli.Results;

namespace RisGrpc.Cli.Commands;

/// <summary>Follows the solves of a server.</summary>
internal static class WatchCommand
{
    public static Command Create(Terminal terminal)
    {
        var once = new Option<bool>("--once") { Description = "List the solves and exit." };
        var command = new Command("watch", "Follow the running and recent solves of a server, until Ctrl-C.") { once };
        var connection = new ConnectionFlags(command, defaultAddress: "127.0.0.1:50051");
        command.SetAction(async (parsed, cancel) =>
        {
            await using var server = await connection.ConnectAsync(parsed, cancel);
            bool follow = !parsed.GetValue(once);
            var news = server.Client.WatchAsync(follow, cancel);
            try
            {
                await (follow && terminal.Results.Profile.Capabilities is { Interactive: true, Ansi: true }
                    ? RunList.ShowLiveAsync(news, terminal.Results)
                    : RunList.ListAsync(news, terminal.Output));
            }
            catch (OperationCanceledException) when (follow && cancel.IsCancellationRequested)
            {
                // Ctrl-C is how watching ends.
            }
        });
        return command;
    }
}
