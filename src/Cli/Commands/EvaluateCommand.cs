using System.CommandLine;
using RisGrpc.Cli.Inputs;
using RisGrpc.Cli.Outputs;

namespace RisGrpc.Cli.Commands;

/// <summary>Computes the loads of given coefficients.</summary>
internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal)
    {
        var coefficients = new CoefficientFlags();
        var sensitivity = SensitivityFlag();
        var gradient = new Option<bool>("--gradient")
        {
            Description = "Also compute d/dRe + i d/dIm of the total load in each coefficient.",
        };
        var command = new Command("evaluate", "Compute the loads of given coefficients.");
        Array.ForEach([.. coefficients.Options, sensitivity, gradient], command.Options.Add);
        var network = new NetworkFlags(command);
        var runner = new Runner(command, terminal);
        command.SetAction(async (parsed, cancel) =>
        {
            using var sources = network.Open(parsed);
            var drops = network.Read(parsed, sources);
            var tried = coefficients.Read(parsed, drops, network.IndexBase(parsed));
            var outputs = runner.CloseInputs(parsed, sources);
            var withCosts = parsed.GetValue(sensitivity);
            var withGradient = parsed.GetValue(gradient);
            var job = Job.Evaluating((client, drop, token) => withGradient
                ? client.EvaluateWithGradientAsync(drops.At(drop), tried(drop), withCosts, token)
                : client.EvaluateAsync(drops.At(drop), tried(drop), withCosts, token));
            await runner.RunAsync(parsed, drops, job, outputs, cancel);
        });
        return command;
    }

    public static Option<bool> SensitivityFlag() =>
        new("--sensitivity") { Description = "Also compute the headroom and each user's marginal cost." };
}
