using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods;

/// <summary>The methods that do not search.</summary>
internal static class Baselines
{
    private const Features Accepts = Features.All & ~Features.Reassociation;

    public static MethodSpec NoRis { get; } = new("no-ris", Accepts, _ => new(null, StopReason.NoSearch));

    public static MethodSpec Random { get; } = new("random", Accepts, problem =>
    {
        var (controls, random) = (problem.Controls, new SeededRandom(problem.Options.Seed));
        return new(controls.Values(control => controls.Set(control).Draw(random)), StopReason.NoSearch);
    });
}
