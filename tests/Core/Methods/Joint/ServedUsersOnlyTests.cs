using RisGrpc.Core.Model;

namespace RisGrpc.Core.Tests;

public class ServedUsersOnlyTests
{
    [Theory]
    [InlineData(Objective.SumRate, 1, false)]
    [InlineData(Objective.ProportionalFair, 2, true)]
    [InlineData(Objective.Total, 2, false)]
    public void ASlotOfFewUsersGetsTheirBruteForceOptimum(Objective objective, int antennas, bool isCascaded)
    {
        var sample = new Sample { Users = 12, Surfaces = 2, Samples = 2, Antennas = antennas, UserAntennas = antennas };
        sample = sample with { IsCascaded = isCascaded, Precision = isCascaded ? Precision.Complex64 : default };
        double[] slot = [0, 0, 1, 0, 0, 0, 0, 2, 0, 0, 3, 0];
        var given = sample.Parameters with { Demand = [.. slot.Select(weight => weight / 10)] };
        var options = new SolveOptions
        {
            Objective = objective,
            Weights = objective == Objective.Total ? [] : slot,
            Domains = [new Domain.Discrete(2)],
        };
        var iterations = new List<double[]>();

        var result = Solver.Optimize(sample.Network(given), options, Fixtures.Recording(iterations));

        var all = Solver.Optimize(sample.Network(given), options with { Method = Method.Exhaustive });
        Assert.Equal(all.Coefficients, result.Coefficients);
        Assert.Equal(all.Evaluation.Sinr, result.Evaluation.Sinr);
        Assert.Equal(iterations.Count, result.Iterations);
    }
}
