using System.CommandLine;

namespace RisGrpc.Cli.Matlab;

/// <summary>Tells where the MATLAB functions are. Its hidden subcommands are what those functions run.</summary>
internal static class MatlabCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("folder");
        var parent = new Argument<int>("parent");
        var start = new Command("start") { Arguments = { folder, parent }, Hidden = true };
        start.SetAction(parsed => terminal.Output.WriteLine(
            Launcher.Start(parsed.GetRequiredValue(folder), parsed.GetRequiredValue(parent))));

        var work = new Command("work") { Arguments = { folder, parent }, Hidden = true };
        work.SetAction((parsed, cancel) =>
        {
            Launcher.LeaveTerminal();
            Worker.Run(parsed.GetRequiredValue(folder), parsed.GetRequiredValue(parent), cancel);
            return Task.CompletedTask;
        });

        var command = new Command("matlab", "Print the folder to add to the path of MATLAB or Octave.") { start, work };
        command.SetAction(_ => terminal.Output.WriteLine(Path.Combine(AppContext.BaseDirectory, "matlab")));
        return command;
    }
}
