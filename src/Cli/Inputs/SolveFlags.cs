using System.CommandLine;
using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>The flags that say how to solve, but for the method.</summary>
internal sealed class SolveFlags
{
    private readonly SurfaceFlags surfaces = new();
    private readonly Option<string> maxLoad = NetworkFlags.For(Field.MaxLoad);
    private readonly Option<string> initial = NetworkFlags.For(Field.Initial);

    private readonly Option<string> objective = new("--objective")
    {
        Description = "total (default), or max to relieve the busiest cell.",
    };

    private readonly Option<double?> tolerance = Literal.Flag(
        "--tolerance", "Joint: the relative gain worth an iteration (1e-5). ICA: the change in load (1e-4).");

    private readonly Option<int?> maxIterations = new("--max-iterations")
    {
        HelpName = "count",
        Description = "Default: 2000 for each start of joint, 100 for ICA.",
    };

    private readonly Option<double?> timeLimit = Literal.Flag(
        "--time-limit", "Seconds for each solve, after which it gives its best point so far.");

    private readonly Option<int> restarts = new("--restarts")
    {
        HelpName = "count",
        Description = "Further starts of joint, from random coefficients.",
    };

    private readonly Option<ulong> seed = new("--seed") { Description = "Seeds the random method and the restarts." };

    private readonly Option<string> label = new("--label")
    {
        HelpName = "text",
        Description = "Names the solve for those who watch the server.",
    };

    public SolveFlags(Command command)
    {
        Option[] stopping = [tolerance, maxIterations, timeLimit];
        List<Option> all = [.. surfaces.Options, objective, maxLoad, initial, .. stopping, restarts, seed, label];
        all.ForEach(command.Options.Add);
    }

    /// <summary>For a drop, its options.</summary>
    public Func<int, SolveOptions> Read(ParseResult parsed, Drops drops)
    {
        var common = new SolveOptions
        {
            Objective = Names.Parse<Objective>(parsed.GetValue(objective) ?? "total"),
            Tolerance = parsed.GetValue(tolerance),
            MaxIterations = parsed.GetValue(maxIterations),
            TimeLimit = parsed.GetValue(timeLimit) switch
            {
                null or > 1e9 => null,
                > 0 and double seconds => TimeSpan.FromSeconds(Math.Max(seconds, 1e-6)),
                _ => throw new InputException("--time-limit: expected seconds above 0."),
            },
            Restarts = parsed.GetValue(restarts),
            Seed = parsed.GetValue(seed),
            Label = parsed.GetValue(label) ?? "",
        };
        var domains = surfaces.Read(parsed, drops);
        var caps = drops.Read(Field.MaxLoad, parsed.GetValue(maxLoad));
        var start = drops.Read(Field.Initial, parsed.GetValue(initial));
        return drop => common with
        {
            Domains = domains(drop),
            MaxLoad = caps?.Reals(drop) ?? [],
            Initial = start?.Tensor(drop, rank: 2),
        };
    }
}
