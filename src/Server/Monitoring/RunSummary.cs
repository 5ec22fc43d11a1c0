using RisGrpc.V1;
using Network = RisGrpc.Core.Networks.Network;

namespace RisGrpc.Server.Monitoring;

/// <summary>Describes a solve that is about to begin, for watchers and telemetry.</summary>
internal static class RunSummary
{
    public static Run Of(Network network, Options options)
    {
        var size = network.Dimensions;
        var surfaceSizes = network.Parameters.SurfaceSizes;
        return new Run
        {
            Label = options.Label,
            Method = MethodOf(options),
            Objective = options.Objective == Objective.Unspecified ? Objective.Total : options.Objective,
            Domain = DomainOf(options),
            Access = network.Parameters.SpatialAccess ? Access.Spatial : Access.Orthogonal,
            Cells = size.Cells,
            Users = size.Users,
            Elements = surfaceSizes.Length > 0 ? surfaceSizes.Sum() : size.Elements,
        };
    }

    public static Method MethodOf(Options options) =>
        options.Method == Method.Unspecified ? Method.Joint : options.Method;

    private static string DomainOf(Options options) => options.Domains.Select(Name).Distinct().Take(2).ToArray() switch
    {
        [] => "continuous",
        [var only] => only,
        _ => "mixed",
    };

    private static string Name(Domain domain) => domain switch
    {
        { Ideal: not null } => "ideal",
        { Discrete.Levels: var levels } => int.IsPow2(levels) ? $"{int.Log2(levels)}bit" : $"{levels} levels",
        { Codebook: not null } => "codebook",
        { Fixed: not null } => "fixed",
        _ => "continuous",
    };
}
