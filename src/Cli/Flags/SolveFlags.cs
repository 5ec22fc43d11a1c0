using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Flags;

/// <summary>The flags that say how to solve.</summary>
internal sealed class SolveFlags
{
    private readonly SurfaceFlags surfaces = new();
    private readonly SourceFlag groups = new(Field.Groups);
    private readonly SourceFlag maxLoad = new(Field.MaxLoad);
    private readonly SourceFlag initial = new(Field.Initial);
    private readonly SourceFlag weights = new(Field.Weights);
    private readonly FlagTable<SolveOptions> table;

    /// <param name="command">Is given the flags.</param>
    /// <param name="own">Those that the command has already.</param>
    public SolveFlags(Command command, FlagTable<SolveOptions>? own = null)
    {
        Array.ForEach(surfaces.Options, command.Options.Add);
        command.Options.Add(groups);
        table = own ?? new FlagTable<SolveOptions>(command, Settings.Solve);
        table.Choice<Objective>("--objective", "Default: total.", (options, goal) => options with { Objective = goal });
        new List<Option> { weights, maxLoad, initial }.ForEach(command.Options.Add);
        table.Switch("--reassociate", "Also choose each user's cell.", options => options with { Reassociate = true });
        table.Switch(
            "--bound", "Also prove a lower bound on the total load.", options => options with { Bound = true });
        table.Number(
            "--tolerance",
            "Joint: the relative gain worth an iteration (1e-5). ICA: the change in load (1e-4).",
            (options, tolerance) => options with { Tolerance = tolerance });
        table.Count(
            "--max-iterations",
            "Default: 2000 for each start of joint, 100 for ICA.",
            (options, count) => options with { MaxIterations = count });
        table.Number(
            "--time-limit",
            "Seconds for each solve, after which it gives its best point so far.",
            (options, seconds) => options with { TimeLimit = Duration(seconds) });
        table.Count(
            "--restarts",
            "Further starts of joint, from random coefficients; 0 is one start. Default: the solver decides.",
            (options, count) => options with { Restarts = count });
        table.Add(
            new Option<ulong>("--seed") { Description = "Seeds the random method and the restarts." },
            (options, seed) => options with { Seed = seed });
        table.Add(
            new Option<string>("--label") { HelpName = "text", Description = "Names the solve for those who watch." },
            (options, label) => options with { Label = label });
    }

    /// <summary>Adds these flags after the two that only a single solve has.</summary>
    public static SolveFlags WithMethod(Command command)
    {
        var first = new FlagTable<SolveOptions>(command, Settings.Solve);
        first.Choice<Method>("--method", "Default: joint.", (options, name) => options with { Method = name });
        first.Add(SensitivityFlag(), (options, _) => options with { Sensitivity = true });
        return new SolveFlags(command, first);
    }

    public static Option<bool> SensitivityFlag() =>
        new("--sensitivity") { Description = "Also compute the headroom and each user's marginal cost." };

    public bool NeedsDemand(Settings settings) => !IsScheduler(table.Read(new SolveOptions(), settings));

    /// <summary>For a drop, its options.</summary>
    public Func<int, SolveOptions> Read(Drops drops)
    {
        var common = table.Read(new SolveOptions(), drops.Settings);
        DropValues? Read(SourceFlag flag, string? otherwise = null)
        {
            string? source = drops.Settings.Get(flag, Settings.Solve) ?? otherwise;
            return source == Catalog.None ? null : drops.Read(flag.Field, source);
        }

        int before = drops.Inputs.Count;
        var domains = ReadDomains(drops);
        var caps = Read(maxLoad);
        var start = Read(initial);
        if (caps is null && !drops.Settings.IsTyped(maxLoad)
            && drops.Arguments.Any(file => file.Table is not null && file.Find(Field.MaxLoad.Name) is not null))
        {
            drops.Notes.Add($"{Notes.Warning}the column max_load is not used. For its caps, add --max-load max_load.");
        }

        bool hasWeights = drops.HasVariable(Field.Weights);
        var shares = Read(weights, hasWeights && IsScheduler(common) ? Field.Weights.Name : null);
        if (hasWeights)
        {
            drops.Notes.Add(shares is null
                ? "The variable weights is not used."
                : $"The weights are {drops.Inputs[^1].Source.Origin}.");
        }

        drops.Settings.CheckGroup(Settings.Solve);
        SolveOptions OptionsOf(int drop) => common with
        {
            Domains = domains(drop),
            MaxLoad = caps?.Reals(drop) ?? [],
            Initial = start?.Tensor(drop),
            Weights = shares?.Reals(drop) ?? [],
        };

        // Drops that share one instance are sent and parsed with their options once.
        bool areShared = drops.Inputs.Where((input, index) => index >= before || input.Field == Field.SurfaceSizes)
            .All(input => input.View.Length(Axis.Drop) == 1);
        if (!areShared)
        {
            return OptionsOf;
        }

        var shared = OptionsOf(0);
        return _ => shared;
    }

    /// <summary>For a drop, the domain of each surface, or one for all.</summary>
    private Func<int, Domain[]> ReadDomains(Drops drops)
    {
        var domains = surfaces.Read(drops);
        var labels = drops.Read(Field.Groups, drops.Settings.SourceOf(groups, Settings.Solve));
        Domain DomainOf(int drop, int surface)
        {
            int size = drops.SizeOf(surface, drop);
            var domain = domains[surface].At(drop, surface, size);
            return labels is null || domains[surface].Held is not null
                ? domain
                : domain.WithGroups(labels.Row(drop, surface, size).Select(label => (int)label.Real));
        }

        bool isOneForAll = labels is null && domains.All(domain => domain == domains[0] && domain.Held is null);
        int count = isOneForAll ? 1 : drops.Length(Axis.Surface);
        return drop => [.. Enumerable.Range(0, count).Select(surface => DomainOf(drop, surface))];
    }

    private static bool IsScheduler(SolveOptions options) =>
        options.Objective is Objective.SumRate or Objective.ProportionalFair;

    private static TimeSpan? Duration(double seconds) => seconds switch
    {
        > 1e9 => null,
        > 0 => TimeSpan.FromSeconds(Math.Max(seconds, 1e-6)),
        _ => throw new InputException("--time-limit: expected seconds above 0."),
    };
}
