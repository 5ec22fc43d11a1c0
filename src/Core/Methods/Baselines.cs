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
        problem.Offer(controls.Values(control => controls.Set(control).Draw(random)));
        return new Outcome(StopReason.NoSearch);
    }
}
