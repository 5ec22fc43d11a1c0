using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>Describes a solve that is about to begin, for watchers and telemetry.</summary>
internal static class RunSummary
{
    private static readonly Options Defaults = new();

    public static Run Of(HeldNetwork network, Options? options) => new()
    {
        Label = (options ??= Defaults).Label,
        Method = MethodOf(options),
        Objective = options.Objective == Objective.Unspecified ? Objective.Total : options.Objective,
        Domain = options.Domains.Select(Name).Distinct().Take(2).ToArray() switch
        {
            [] => Name(new()),
            [var only] => only,
            _ => "mixed",
        },
        Cells = network.Size.Cells,
        Users = network.Size.Users,
        Elements = network.RealElements,
    };

    public static Method MethodOf(Options? options) =>
        options is null or { Method: Method.Unspecified } ? Method.Joint : options.Method;

    private static string Name(Domain domain) => domain switch
    {
        { Ideal: not null } => "ideal",
        { Discrete.Levels: var levels } => int.IsPow2(levels) ? $"{int.Log2(levels)}bit" : $"{levels} levels",
        { Codebook: not null } => "codebook",
        { Fixed: not null } => "fixed",
        _ => "continuous",
    };
}
