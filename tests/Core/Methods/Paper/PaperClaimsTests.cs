using RisGrpc.Core.Kernels;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Methods.Paper;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

/// <summary>Small cases in which claims of Yu and Yuan's paper fail. docs/paper.md discusses them.</summary>
public class PaperClaimsTests
{
    private static readonly SolveOptions Ica = new() { Method = Method.Ica };

    private static MethodSpec IcaSpec => Methods.Paper.Ica.Spec;

    [Fact]
    public void TheLoadsThatIcaHoldsAreNotThoseOfItsCoefficients()
    {
        var sample = new Sample { Crosstalk = 0.7 };
        var held = new List<double[]>();

        var result = sample.Solve(Ica with { MaxIterations = 1 }, Fixtures.Recording(held));

        Assert.True(Math.Abs((held[0].Sum() / sample.Loads(result.Coefficients).Sum()) - 1) > 0.05);
    }

    [Fact]
    public void IcaIsNotMonotone()
    {
        var rises = 0;
        for (var seed = 0UL; seed < 5; seed++)
        {
            using var problem = new Problem(new Scenario { Seed = seed }.Network(), Ica, IcaSpec, new());
            var result = Solver.Optimize(problem.Network, Ica);
            var values = problem.PaperStart();
            using var cells =
                new CellSolvers(problem, (cell, controls) => new MmCell(problem, cell, controls, values, false));
            var held = problem.Evaluate(values).Goal.Loads.ToArray();
            var totals = new List<double>();
            while (totals.Count < result.Iterations)
            {
                held = cells.Minimise(held, values);
                totals.Add(problem.Evaluate(values).Goal.Value);
            }

            rises += totals.Zip(totals.Skip(1)).Count(pair => pair.Second > pair.First + 1e-5);
            Expect.Close(totals.Min(), result.Total(), 1e-12);
        }

        Assert.NotEqual(0, rises);
    }

    [Fact]
    public void ExactCellSolutionsGiveTheGlobalOptimumOnlyIfSurfacesStayInTheirCell()
    {
        static double Gap(Sample sample)
        {
            var options = new SolveOptions { Domains = [new Domain.Discrete(2)], Tolerance = 1e-12 };
            var optimum = sample.Settings([1, -1]).Min(setting => sample.Loads(setting).Sum());
            return (sample.Solve(options with { Method = Method.IcaExhaustive }).Total() / optimum) - 1;
        }

        var samples =
            Enumerable.Range(0, 6).Select(seed => new Sample { Seed = seed, Crosstalk = 0.8, Demand = 0.1 }).ToArray();

        Assert.Contains(samples, sample => Gap(sample) > 0.01);
        Assert.All(samples, sample => Expect.AtMost(1e-9, Gap(sample with { SurfacesStayInCell = true })));
    }

    [Fact]
    public void TheOptimumOfP1MayOverloadACellOrNotExist()
    {
        var options = new SolveOptions { Method = Method.Exhaustive, Domains = [new Domain.Discrete(2)] };

        var heavy = new Sample { Demand = 1.5 }.Solve(options);

        Assert.Equal(Termination.Converged, heavy.Termination);
        Assert.NotEmpty(heavy.Evaluation.OverloadedCells);
        Assert.Equal(Termination.DemandUnreachable, new Sample { Demand = 100 }.Solve(options).Termination);
    }

    [Fact]
    public void ALargePenaltyPinsTheStart()
    {
        var sample = new Sample { Cells = 1 };
        using var problem = new Problem(sample.Network(), Ica, IcaSpec, new());
        using var cell = new CellProblem(problem, 0, problem.Controls.All);
        var start = problem.Evaluate(problem.PaperStart()).Goal.Loads[0];
        cell.Hold(problem.Exact.Channel, problem.PaperStart(), [start]);
        double GainOfOneStep(double penalty)
        {
            var point = problem.PaperStart();
            var channel = new Complex[cell.Links];
            cell.Channel(point, channel);
            new ConvexStep(cell, sample.Count, false, problem.Progress)
                .Solve(point, channel, [.. point.Select(_ => penalty)], 1e-9);
            return start - cell.Load(channel);
        }

        Expect.AtMost(0.01 * GainOfOneStep(0), GainOfOneStep(1000 * start));
    }

    [Fact]
    public void TheCrossTermsBetweenSurfacesDoNotVanish()
    {
        // Two surfaces of one element, each with a path of 1, and no direct path: |1 + 1|^2 is 4, not 1 + 1.
        var channels = new Channels(ComplexTensor.Of([0], 1, 1), null, null, ComplexTensor.Of([1, 1], 1, 2, 1, 1));
        var network = new Network(channels, new() { TxPower = [1], NoisePower = [1], Demand = [1] });

        Expect.Close(4, Solver.Evaluate(network, ComplexTensor.Of([1, 1], 2, 1)).Sinr[0], 1e-14);
    }

    [Fact]
    public void WithoutUpsilonTheTwoDecompositionsWouldBeOne()
    {
        var sample = new Sample { Crosstalk = 0.8 };

        var none = sample.Solve(new() { Method = Method.Decomposition1 });
        var full = sample.Solve(new() { Method = Method.Decomposition2 });

        Assert.True(Math.Abs((full.Total() / none.Total()) - 1) > 0.01);
    }
}
