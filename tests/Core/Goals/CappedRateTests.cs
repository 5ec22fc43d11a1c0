using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;

namespace RisGrpc.Core.Tests;

/// <summary>Under a rate cap, a rate has no slope at full power, and the map of the powers is not concave.</summary>
public class CappedRateTests
{
    private static readonly SolveOptions Energy = new() { Objective = Objective.Energy };

    [Theory]
    [InlineData(3, 1)]
    [InlineData(4.399, 1)]
    [InlineData(3, 1e6)]
    [InlineData(1e-6, 1)]
    public void OneLinkNeedsTheTextbookPower(double demand, double txPower)
    {
        var result = Solver.Optimize(Link(demand, txPower), Energy);

        Assert.Equal(Termination.Converged, result.Termination);
        Expect.Close((Math.Pow(2, demand) - 1) / 100, result.ObjectiveValue, 1e-7);
    }

    [Fact]
    public void DemandAboveTheCapIsUnreachableAtAnyPower() =>
        Assert.NotEqual(Termination.Converged, Solver.Optimize(Link(4.401, 1e6), Energy).Termination);

    [Fact]
    public void AProofAgreesWithThePlainPowersOfEverySetting()
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var sample = new Sample
            {
                Seed = seed,
                Cells = 2,
                Users = 3,
                Surfaces = 1,
                DirectGain = 20,
                Crosstalk = 0.1,
                Demand = 0.5,
            };
            var given = sample.Linked("cap");
            var powers = sample.Settings([1, -1]).Select(setting => sample.Model(setting, given).LeastPowers(1));

            var result = Solver.Optimize(sample.Network(given), Energy with { Domains = [new Domain.Discrete(2)] });

            Assert.Equal(Proof.GlobalOptimum, result.Proof);
            Expect.Close(powers.Min(watts => watts.Sum()), result.ObjectiveValue, 1e-7);
        }
    }

    private static Network Link(double demand, double txPower) => new(
        new Channels(ComplexTensor.Of([10], 1, 1), null, null, null),
        new NetworkParameters
        {
            TxPower = [txPower],
            NoisePower = [1],
            Demand = [demand],
            Rate = new Rate.Shannon(0, 1, 4.4),
        });
}
