using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

public class LoadGoalTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void MaxAndCapsMatchAGridSearch(int seed)
    {
        var sample = new Sample
        {
            Seed = seed,
            Cells = 2,
            Users = 4,
            Surfaces = 2,
            Elements = 1,
            Crosstalk = 0.9,
            ReflectedGain = 1,
        };
        var grid = sample.Settings(ValueSet.Phases(120).States).Select(setting => sample.Loads(setting)).ToArray();
        var evenest = grid.Min(loads => loads.Max());
        var cap = (evenest + grid.MinBy(loads => loads.Sum())!.Max()) / 2;

        var relieved = sample.Solve(new() { Objective = Objective.Max, Restarts = 5 });
        var capped = sample.Solve(new() { MaxLoad = [cap], Restarts = 5 });

        Expect.AtMost(evenest * 1.001, relieved.Evaluation.Loads.Max());
        Expect.AtMost(cap, capped.Evaluation.Loads.Max());
        Expect.AtMost(grid.Where(loads => loads.Max() <= cap).Min(loads => loads.Sum()) * 1.001, capped.Total());
    }

    [Theory]
    [InlineData("continuous")]
    [InlineData("ideal")]
    [InlineData("1bit")]
    public void CapsTradeTotalLoadForEvenness(string domain)
    {
        var network = new Scenario { Seed = 1 }.Network();
        SolveResult Solve(Objective objective, double cap) =>
            Solver.Optimize(
                network, new() { Domains = [Fixtures.Named(domain)], Objective = objective, MaxLoad = [cap] });
        var least = Solve(Objective.Total, 10);
        var even = Solve(Objective.Max, 10);
        var high = least.Evaluation.Loads.Max();
        var low = even.Evaluation.Loads.Max();

        var kept = Solve(Objective.Total, (low + high) / 2);
        var missed = Solve(Objective.Total, low / 2);

        Expect.AtMost(0.95 * high, low);
        Assert.Equal((Termination.Converged, Termination.CapUnreachable), (kept.Termination, missed.Termination));
        Expect.AtMost((low + high) / 2, kept.Evaluation.Loads.Max());
        Assert.InRange(kept.Total(), least.Total(), even.Total());
        Expect.Close(low, missed.Evaluation.Loads.Max(), 3e-3);
    }

    [Fact]
    public void ACapMayBindOneCellAlone()
    {
        var network = new Scenario { Seed = 1 }.Network();
        var free = Solver.Optimize(network, new()).Evaluation.Loads;
        var caps = free.Select((load, cell) => cell == 2 ? 0.97 * load : double.PositiveInfinity).ToArray();

        Assert.InRange(
            Solver.Optimize(network, new() { MaxLoad = caps }).Evaluation.Loads[2], 0.999 * caps[2], caps[2]);
    }

    [Fact]
    public void ALooseCapAndTheMaximumOfOneCellAreThePlainProblem()
    {
        Assert.Equal(new Sample().Solve().Coefficients, new Sample().Solve(new() { MaxLoad = [100] }).Coefficients);
        Expect.Close(
            new Sample { Cells = 1 }.Solve().Total(),
            new Sample { Cells = 1 }.Solve(new() { Objective = Objective.Max }).Total(),
            1e-6);
    }
}
