using RisGrpc.Core.Methods.Joint;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods;

/// <summary>The methods that do not search.</summary>
internal static class Baselines
{
    private const Features Accepts = Features.All & ~Features.Reassociation;

    public static MethodSpec NoRis { get; } = new("no-ris", Accepts, _ => new Outcome(StopReason.NoSearch));

    public static MethodSpec Random { get; } = new("random", Accepts, Draw);

    private static Outcome Draw(Problem problem)
    {
        var controls = problem.Controls;
        var random = new SeededRandom(problem.Options.Seed);
        var values = controls.Values(control => controls.Set(control).Draw(random));
        var precoding = HeldSurfaces.BestPrecoding(problem, controls.Coefficients(values), timeShare: 1);
        problem.Offer(values, precoding: precoding);
        return new Outcome(StopReason.NoSearch);
    }
}
