using System.CommandLine;
using System.Runtime.InteropServices;
using RisGrpc.Cli.Commands;
using RisGrpc.Cli.Matlab;
using RisGrpc.Server;

namespace RisGrpc.Cli;

internal static class Program
{
    /// <summary>Runs one command line, and gives its exit code.</summary>
    public static Task<int> RunAsync(string[] args, TextWriter output, TextWriter error, CancellationToken cancel) =>
        RunAsync(args, new Terminal(output, error), cancel);

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancel)
    {
        var root = new RootCommand("Configures reconfigurable intelligent surfaces for the least radio resource.");
        Array.ForEach(Commands(args, terminal), root.Subcommands.Add);

        // Without this, an argument that starts with @ would be read as a file of further arguments.
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(args is [] ? ["--help"] : args, configuration);
        if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            return Failures.ReportUsage(parsed, terminal);
        }

        try
        {
            var invocation = new InvocationConfiguration
            {
                Output = terminal.Output,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(invocation, cancel);
        }
        catch (Exception failure)
        {
            return Failures.Report(failure, terminal);
        }
    }

    /// <summary>The two that scripts call in loops do not pay for building the others.</summary>
    private static Command[] Commands(string[] args, Terminal terminal) => args switch
    {
        ["solve", ..] => [SolveCommand.Create(terminal)],
        ["evaluate", ..] => [EvaluateCommand.Create(terminal)],
        _ =>
        [
            DemoCommand.Create(terminal),
            SolveCommand.Create(terminal),
            EvaluateCommand.Create(terminal),
            CompareCommand.Create(terminal),
            InspectCommand.Create(terminal),
            ScenarioCommand.Create(terminal),
            ServeCommand.Create(),
            WatchCommand.Create(terminal),
            ReproduceCommand.Create(terminal),
            MatlabCommand.Create(terminal),
        ],
    };

    private static async Task<int> Main(string[] args)
    {
        // A spare core compiles the solver while this one reads the input.
        bool solves = args is ["solve" or "evaluate", ..] or ["matlab", "work", ..];
        bool namesServer = Array.Exists(args, word => word.StartsWith("--server", StringComparison.Ordinal));
        if (solves && !namesServer && Environment.ProcessorCount > 1)
        {
            _ = WarmUp.DefaultMethodAsync();
        }

        using var interrupted = new CancellationTokenSource();
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        return await RunAsync(args, Console.Out, Console.Error, interrupted.Token);

        // The first signal lets a command save its work; a second one ends the process at once.
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = !interrupted.IsCancellationRequested;
            _ = interrupted.CancelAsync();
        }
    }
}
