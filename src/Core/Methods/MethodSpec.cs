using RisGrpc.Core.Curves;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods;

/// <summary>What a problem may have beyond the paper's model.</summary>
[Flags]
internal enum Features
{
    None = 0,
    Samples = 1 << 0,
    Antennas = 1 << 1,
    UserAntennas = 1 << 2,
    RateCurve = 1 << 3,
    FullInterference = 1 << 4,
    Caps = 1 << 5,
    OtherObjectives = 1 << 6,
    ContinuousDomains = 1 << 7,
    Groups = 1 << 8,
    Codebooks = 1 << 9,
    Reassociation = 1 << 10,
    NoRisCell = 1 << 11,
    SpatialAccess = 1 << 12,
    All = ~0,
}

/// <summary>
/// A method, and all that it accepts. A problem with any other feature is refused before the method runs.
/// </summary>
internal sealed record MethodSpec(string Name, Features Accepts, Func<Problem, Outcome> Run)
{
    private static readonly (Features Feature, string Field, string Words, Func<Problem, bool> IsIn)[] Catalogue =
    [
        (Features.Samples, "method", "a sample axis", problem => problem.Size.Samples > 1),
        (Features.Antennas, "method", "an antenna axis", problem => problem.Size.Antennas > 1),
        (Features.UserAntennas, "method", "a user_antenna axis", problem => problem.Size.UserAntennas > 1),
        (Features.SpatialAccess, "access", "spatial access", problem => problem.Network.IsSpatial),
        (Features.RateCurve, "rate", "a rate other than Shannon's",
            problem => problem.Network.Curve != RateCurve.Shannon),
        (Features.FullInterference, "interference", "full interference", problem => problem.Network.FullInterference),
        (Features.OtherObjectives, "objective", "an objective other than \"total\"",
            problem => problem.Options.Objective != Objective.Total),
        (Features.Caps, "max_load", "a cap on the load", problem => problem.Target.Caps.Length > 0),
        (Features.ContinuousDomains, "domains", "an ideal or continuous domain (choose a discrete one)",
            problem => problem.Controls.Sets.Any(set => !set.IsFinite)),
        (Features.Groups, "groups", "grouped elements", problem => problem.Controls.HasGroups),
        (Features.Codebooks, "codebook", "a codebook",
            problem => problem.Controls.Sets.Any(set => set is { IsFinite: true, IsEvenlySpaced: false })),
        (Features.Reassociation, "reassociate", "a choice of cells", problem => problem.Options.Reassociate),
        (Features.NoRisCell, "ris_cell", "surfaces without a cell (give ris_cell)",
            problem => problem.Network.RisCell is null),
    ];

    /// <summary>The defaults are the paper's.</summary>
    public double Tolerance { get; init; } = 1e-4;

    public int MaxIterations { get; init; } = 100;

    /// <summary>For the estimate of memory: the method's own copies of the channel tensors, at most.</summary>
    public double ChannelCopies { get; init; }

    public long BytesPerLink { get; init; } = 300;

    public void RequireFit(Problem problem)
    {
        var faults = new Faults();
        foreach (var (feature, field, words, isIn) in Catalogue)
        {
            if (!Accepts.HasFlag(feature) && isIn(problem))
            {
                faults.Add(field, $"method \"{Name}\" has no meaning for {words}; use method \"joint\"");
            }
        }

        faults.ThrowIfAny();
    }
}
