using System.CommandLine;
using RisGrpc.Cli.Flags;
using RisGrpc.Cli.Runs;

namespace RisGrpc.Cli.Commands;

/// <summary>Computes the loads of given coefficients.</summary>
internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal)
    {
        var coefficients = new CoefficientFlags();
        var sensitivity = SolveFlags.SensitivityFlag();
        var gradient = new Option<bool>("--gradient")
        {
            Description = "Also compute d/dRe + i d/dIm of the total load in each coefficient.",
        };
        var command = new Command("evaluate", "Compute the loads of given coefficients and precoders.");
        Array.ForEach([.. coefficients.Options, sensitivity, gradient], command.Options.Add);
        var network = new NetworkFlags(command);
        var running = new RunFlags(command, terminal);
        command.SetAction(async (parsed, cancel) =>
        {
            using var catalog = network.Open(parsed);
            var drops = network.Read(parsed, catalog);
            var tried = coefficients.Read(parsed, drops, network.IndexBase(parsed));
            var precoders = coefficients.ReadPrecoders(parsed, drops, catalog);
            var outputs = running.CloseInputs(parsed, catalog);
            var withCosts = parsed.GetValue(sensitivity);
            var withGradient = parsed.GetValue(gradient);
            var job = Job.Evaluating((client, drop, token) => client.EvaluateWithPrecodersAsync(
                drops.At(drop), tried(drop), precoders(drop), withCosts, withGradient, token));
            await running.RunAsync(parsed, drops, job, outputs, cancel);
        });
        return command;
    }
}
