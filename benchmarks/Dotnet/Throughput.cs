using System.Diagnostics;
using RisGrpc.Server;

namespace RisGrpc.Benchmarks;

/// <summary>Many paper-size solves through the SDK, over loopback to a server in the same process.</summary>
internal static class Throughput
{
    public static async Task<double> SolvesPerSecondAsync()
    {
        // Drops differ in their time, so a batch takes many. The median of three batches leaves out one disturbance.
        const int Drops = 16;
        const int Solves = 600;
        const int Batches = 3;
        await using var server = await RisServer.StartAsync(new ServerSettings { Port = 0 });
        using var client = new RisClient(server.Address);
        var scenarios = Enumerable.Range(0, Drops).Select(seed => new Scenario { Seed = (ulong)seed });
        var drops = await Task.WhenAll(scenarios.Select(scenario => client.GenerateNetworkAsync(scenario)));
        var rates = new List<double>();
        for (var batch = 0; batch <= Batches; batch++)
        {
            var clock = Stopwatch.StartNew();
            var networks = Enumerable.Range(0, Solves).Select(index => drops[index % Drops].Network);
            await foreach (var outcome in client.OptimizeManyAsync(networks))
            {
                if (outcome.Result is null)
                {
                    throw outcome.Error!;
                }
            }

            rates.Add(Solves / clock.Elapsed.TotalSeconds);
        }

        // The first batch pays for compiling.
        return rates.Skip(1).Order().ElementAt(Batches / 2);
    }
}
