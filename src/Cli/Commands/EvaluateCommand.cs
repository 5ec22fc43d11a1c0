using System.CommandLine;
using RisGrpc.Cli.Inputs;
using RisGrpc.Cli.Outputs;

namespace RisGrpc.Cli.Commands;

/// <summary>Computes the loads of given coefficients.</summary>
internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal)
    {
        var (coefficients, sensitivity) = (NetworkFlags.For(Field.Coefficients), SensitivityFlag());
        var command = new Command("evaluate", "Compute the loads of given coefficients.") { coefficients, sensitivity };
        var network = new NetworkFlags(command);
        var runner = new Runner(command, terminal);
        command.SetAction(async (parsed, cancel) =>
        {
            using var sources = network.Open(parsed);
            var drops = network.Read(parsed, sources);
            string? source = parsed.GetValue(coefficients)
                ?? (sources.Find(Field.Coefficients) is null ? null : Field.Coefficients.Name);
            var tried = drops.Length("element") == 0 || source == InputReader.Ignored
                ? null
                : drops.Read(Field.Coefficients, source);
            if (source is null)
            {
                drops.Notes.Add("There are no coefficients, so all are 0. Name some with --coefficients.");
            }

            Task<Evaluation> EvaluateAsync(RisClient client, int drop, CancellationToken token) =>
                client.EvaluateAsync(drops.At(drop), tried?.Tensor(drop, rank: 2), parsed.GetValue(sensitivity), token);

            await runner.RunAsync(parsed, drops, EvaluateAsync, then: null, cancel);
        });
        return command;
    }

    public static Option<bool> SensitivityFlag() =>
        new("--sensitivity") { Description = "Also compute the headroom and each user's marginal cost." };
}
