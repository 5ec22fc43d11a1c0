using RisGrpc.Cli.Results;
using RisGrpc.Cli.Runs;
using Spectre.Console;

namespace RisGrpc.Cli.Paper;

/// <summary>Solves one drop without surfaces, by ICA and jointly, and explains each step.</summary>
internal static class Demo
{
    public static async Task RunAsync(RisClient client, ulong seed, Terminal terminal, CancellationToken cancel)
    {
        var output = terminal.Output;
        var network = (await client.GenerateNetworkAsync(new Scenario { Seed = seed }, cancel)).Network;
        var cells = network.Direct.Shape[0];
        var surfaces = network.RisCell.Count;
        var elements = network.BsToRis!.Shape[2];
        output.WriteLine($"The paper's network, drop {seed}: {cells} cells, {network.ServingCell.Count} users at "
            + $"{network.Demand[0] / 1e6} Mbit/s, {surfaces} surfaces of {elements} elements.");
        output.WriteLine("A cell's load is the share of its spectrum that it needs; above 1 it is overloaded.");
        output.WriteLine();
        output.WriteLine($"ICA step{string.Concat(Enumerable.Range(0, cells).Select(cell => $"  cell {cell}"))}"
            + "   total   change");

        var options = new SolveOptions { Label = "demo" };
        Task<Result> SolveAsync(Method method, Action<Iteration>? onIteration = null) =>
            client.OptimizeAsync(network, options with { Method = method }, onIteration, cancel);

        var ica = await SolveAsync(Method.Ica, step => output.WriteLine(
            $"{step.Number,8}{string.Concat(step.Loads.Select(load => $"{load,8:F4}"))}{step.TotalLoad,8:F4}"
            + $"{step.Change,9:0.0e+0}"));
        Result[] results = [await SolveAsync(Method.NoRis), ica, await SolveAsync(Method.Joint)];

        var table = Terminal.Table("", "no RIS", "ICA", "joint");
        void AddRow(string name, Func<Result, string> value) => table.AddRow([name, .. results.Select(value)]);
        for (int cell = 0; cell < cells; cell++)
        {
            AddRow($"cell {cell}", result => $"[{(result.Loads[cell] > 1 ? "red" : "default")}]"
                + $"{Terminal.Load(result.Loads[cell])}[/]");
        }

        AddRow("[bold]total load[/]", result => $"[bold]{Terminal.Load(result.TotalLoad)}[/]");
        AddRow("saving", result => Report.Saving(result.TotalLoad, result.NoRisTotalLoad));
        AddRow("overloaded cells", result => $"{result.OverloadedCells.Length}");
        AddRow("iterations", result => $"{result.Iterations}");
        AddRow("solve time", result => Terminal.Duration(result.SolveSeconds));
        terminal.Results.Write(table);

        var proving = options with { Initial = results[^1].Coefficients, Bound = true };
        var proof = await client.OptimizeAsync(network, proving, null, cancel);
        double bound = proof.LowerBound!.Value;
        output.WriteLine($"Lower bound, proved in {Terminal.Duration(proof.SolveSeconds)}: no phases give a total load "
            + $"below {Terminal.Load(bound)}.");
        output.WriteLine($"The gap to that bound is {Comparison.Percent(1 - bound / results[^1].TotalLoad)} for joint, "
            + $"and {Comparison.Percent(1 - bound / ica.TotalLoad)} for ICA.");
        output.WriteLine();
        output.WriteLine("Next: `risgrpc solve --help` for your own channels, or `risgrpc serve` for a simulator.");
    }
}
