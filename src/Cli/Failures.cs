using System.CommandLine;
using RisGrpc.Formats;

namespace RisGrpc.Cli;

/// <summary>Turns whatever went wrong into one line for each fault, and an exit code.</summary>
internal static class Failures
{
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int NoServer = 3;
    public const int Interrupted = 130;

    public static int Report(Exception failure, Terminal terminal)
    {
        var (code, message) = failure switch
        {
            OperationCanceledException => (Interrupted, "interrupted"),
            InputException or InvalidInputException or FileNotFoundException or DirectoryNotFoundException =>
                (BadInput, failure.Message),
            ServerUnavailableException or ServerBusyException or UnauthenticatedException =>
                (NoServer, failure.Message),
            RisException or IOException or UnauthorizedAccessException => (Failed, failure.Message),
            _ => (Failed, $"this is a bug in risgrpc; please report it.{Environment.NewLine}{failure}"),
        };
        foreach (string line in message.Split('\n', StringSplitOptions.TrimEntries))
        {
            terminal.Error.WriteLine($"error: {Terminal.Printable(line)}");
        }

        return code;
    }

    public static int ReportUsage(ParseResult parsed, Terminal terminal)
    {
        var command = parsed.CommandResult.Command;
        string help = command is RootCommand ? "risgrpc --help" : $"risgrpc {command.Name} --help";
        string faults = string.Join('\n', parsed.Errors.Select(error => error.Message));
        return Report(new InputException($"{faults} See `{help}`."), terminal);
    }
}
