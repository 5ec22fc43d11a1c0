using RisGrpc.Core.Bound;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Tests;

/// <summary>The bound where the rate has a corner or steps, judged by the plain model over every setting.</summary>
public class CappedRateBoundTests
{
    [Theory]
    [InlineData("cap")]
    [InlineData("steps")]
    [InlineData("curve")]
    public void TheBoundHoldsWithUsersOnBothSidesOfTheLargestRate(string link)
    {
        Complex[] signs = [1, -1];
        Domain[] domains = [new Domain.Discrete(2)];
        var tightest = 0.0;
        for (var seed = 0; seed < 6; seed++)
        {
            // The direct gain doubles with each seed, which takes the users from under the largest rate to past it.
            var sample = new Sample { Seed = seed, Elements = 1, Demand = 0.03, DirectGain = Math.Pow(2, seed) };
            var parameters = sample.Linked(link);
            var network = sample.Network(parameters);
            var loads = sample.Settings(signs).Select(setting => sample.Loads(setting, parameters)).ToArray();
            var optimum = loads.Min(setting => setting.Sum());

            // The bound never passes its guide's total, so the guide claims to be worse than it is.
            var answer = Solver.Optimize(network, new SolveOptions { Domains = domains });
            var doubled = Array.ConvertAll(answer.Evaluation.Loads, load => 2 * load);
            var guide = answer with { Evaluation = answer.Evaluation with { Loads = doubled } };
            using var cores = new Cores(1, default);
            var bound = new LoadBound(Guide.Problem(network, domains, guide, cores), _ => { }, needsFloors: true);

            Expect.AtMost(optimum, bound.Total);
            foreach (var (cell, floor) in bound.Floors.Index())
            {
                Expect.AtMost(loads.Min(setting => setting[cell]), floor);
            }

            tightest = Math.Max(tightest, bound.Total / optimum);
        }

        Assert.InRange(tightest, 0.5, 1);
    }

    [Fact]
    public void ALinkAtItsLargestRateHasThatLoadAsItsBound()
    {
        var sample = new Sample { Cells = 1, Users = 1, Surfaces = 1, DirectGain = 1000 };
        var parameters = sample.Parameters with { Demand = [3], Bandwidth = 1, Rate = new Rate.Shannon(MaxRate: 4.4) };

        var result = Solver.Optimize(sample.Network(parameters), new SolveOptions { Bound = true });

        Expect.Close(3 / 4.4, result.LowerBound!.Value, 1e-9);
    }
}
