using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

public class OneLinkTests
{
    private static readonly Sample Link = new() { Cells = 1, Users = 1, Surfaces = 1, Elements = 7, DirectGain = 0.2 };

    [Theory]
    [InlineData(Objective.Total, "1bit")]
    [InlineData(Objective.Max, "3 levels")]
    [InlineData(Objective.SumRate, "codebook")]
    [InlineData(Objective.ProportionalFair, "1bit")]
    [InlineData(Objective.MinRate, "3 levels")]
    [InlineData(Objective.Energy, "codebook")]
    public void EveryGoalGetsTheStrongestSettingWithItsProof(Objective objective, string domain)
    {
        var states = Fixtures.Named(domain) is Domain.Discrete(var levels)
            ? ValueSet.Phases(levels).States
            : Fixtures.LossyStates;
        for (var seed = 0; seed < 6; seed++)
        {
            var sample = Link with { Seed = seed, IsReal = seed == 0, DirectGain = seed % 2 * 0.2 };

            var result = sample.Solve(new() { Objective = objective, Domains = [Fixtures.Named(domain)] });

            Assert.Equal(Proof.GlobalOptimum, result.Proof);
            var best = sample.Settings(states).Max(setting => Gain(sample, setting));
            Expect.Close(best, Gain(sample, result.Coefficients), 1e-12);
        }
    }

    [Fact]
    public void AThousandElementsBeatTheRoundingOfEveryDirection()
    {
        var sample = Link with { Elements = 1000, DirectGain = 0 };
        var paths = Enumerable.Range(0, 1000).Select(element => sample.Path(0, 0, 0, element, 0)).ToArray();

        // At 1 bit, the best signs are those of a half-plane whose edge passes between two paths.
        var best = paths.Max(edge => paths
            .Select(path => (path / edge * Complex.FromPolarCoordinates(1, 1e-9)).Imaginary > 0 ? path : -path)
            .Aggregate(Complex.Add).Power());

        Expect.Close(
            best, Gain(sample, sample.Solve(new() { Domains = [new Domain.Discrete(2)] }).Coefficients), 1e-12);
    }

    private static double Gain(Sample sample, Complex[] setting) => sample.Channel(setting, 0, 0, 0, 0).Power();
}
