using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

/// <summary>Which cell serves whom, and users that none can.</summary>
public class AssociationTests
{
    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 1)]
    [InlineData(false, 1e-120)]
    public void TheStrongestCellIsByItsDefinition(bool isCascaded, double unit)
    {
        var sample = new Sample { Users = 30, Samples = 2, Antennas = 2, UserAntennas = 2, Crosstalk = 1 };
        var given = sample.Parameters with { ServingCell = [], StrongestCell = true, SurfaceSizes = [3, 3, 1] };
        double Gain(int cell, int user) => given.TxPower[cell] * Sample.Indices([2, 2, 2]).Sum(at =>
            sample.Direct(at[0], at[1], cell, (2 * user) + at[2]).Power() +
            Enumerable.Range(0, 7)
                .Sum(element => sample.Path(at[0], at[1], cell, element, (2 * user) + at[2]).Power()));
        var scaled = sample with { IsCascaded = isCascaded, DirectGain = 2 * unit, ReflectedGain = 0.5 * unit };

        var result = Solver.Evaluate(scaled.Network(given with { NoisePower = [unit * unit] }), null);

        Assert.Equal(
            Enumerable.Range(0, 30).Select(user => Enumerable.Range(0, 3).MaxBy(cell => Gain(cell, user))),
            result.ServingCell);
        Expect.Refusal(
            "strongest_cell", "only one", () => sample.Network(sample.Parameters with { StrongestCell = true }));
    }

    [Theory]
    [InlineData(Objective.Total, "continuous")]
    [InlineData(Objective.Max, "continuous")]
    [InlineData(Objective.Total, "1bit")]
    [InlineData(Objective.Energy, "continuous")]
    public void ReassociationIsNeverWorseAndComesCloseToEveryAssociation(Objective objective, string domain)
    {
        var ratios = new List<double>();
        for (var seed = 0; seed < 6; seed++)
        {
            var sample = new Sample { Seed = seed, Cells = 2, Surfaces = 2, Users = 5, Crosstalk = 0.8, Demand = 0.05 };
            var options = new SolveOptions { Objective = objective, Domains = [Fixtures.Named(domain)] };
            var optimum = Sample.Indices([2, 2, 2, 2, 2]).Min(cells =>
                Solver.Optimize(
                    sample.Network(sample.Parameters with { ServingCell = cells }), options).ObjectiveValue);

            var result = sample.Solve(options with { Reassociate = true });

            Expect.AtMost(sample.Solve(options).ObjectiveValue, result.ObjectiveValue);
            Assert.Equal(Proof.None, result.Proof);
            ratios.Add(result.ObjectiveValue / optimum);
        }

        Expect.AtMost(1.03, ratios.Average());
    }

    [Fact]
    public void MovingUsersRelievesTheBusiestCellOfThePapersNetwork()
    {
        var given = new Scenario { Seed = 2 }.Network();
        var strongest = new Network(given.Channels, given.Parameters with { ServingCell = [], StrongestCell = true });
        var options = new SolveOptions { Objective = Objective.Max };

        var moved = Solver.Optimize(strongest, options with { Reassociate = true });

        Expect.AtMost(0.95 * Solver.Optimize(strongest, options).ObjectiveValue, moved.ObjectiveValue);
    }

    [Theory]
    [InlineData(Objective.Max, 1)]
    [InlineData(Objective.MinRate, -1)]
    public void TheResultIsTheBestPointSeenAndNoWorseThanTheStrongestCells(Objective objective, int sign)
    {
        for (var seed = 0UL; seed < 4; seed++)
        {
            var given = new Scenario { Seed = seed, UsersPerCell = 4, SurfacesPerCell = 2 }.Network();
            var strongest = new Network(
                given.Channels, given.Parameters with { ServingCell = [], StrongestCell = true });
            var options = new SolveOptions { Objective = objective };
            List<double> seen = [Solver.Optimize(strongest, options).ObjectiveValue];
            var control = new SolveControl { OnIteration = (in step) => seen.Add(step.ObjectiveValue) };

            var result = Solver.Optimize(given, options with { Reassociate = true }, control);

            Expect.AtMost(1e-5, seen.Max(value => sign * Math.Log(result.ObjectiveValue / value)));
        }
    }

    [Fact]
    public void WithoutSurfacesALargeNetworkEndsWhereNoSingleMoveHelps()
    {
        var drop = new Scenario { Cells = 19, UsersPerCell = 5, SurfacesPerCell = 1, Demand = 0.2e6 }.Generate();
        var channels = new Channels(drop.Direct, null, null, null);
        var given = drop.Parameters with { RisCell = [] };

        var result = Solver.Optimize(new Network(channels, given), new() { Reassociate = true });

        Assert.Equal((Termination.Converged, StopReason.NoBetterMove), (result.Termination, result.StopReason));
        Expect.AtMost(0.95 * Solver.Evaluate(new Network(channels, given), null).TotalLoad, result.Total());
        foreach (var move in Sample.Indices([95, 19]))
        {
            int[] cells = [.. result.Evaluation.ServingCell];
            cells[move[0]] = move[1];
            var moved = Solver.Evaluate(new Network(channels, given with { ServingCell = cells }), null);
            Expect.AtMost(moved.TotalLoad * (1 + 2e-5), result.Total());
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void UsersLeaveACellWithoutPowerAndNoneMovesThere(bool skipsUnreachable)
    {
        var sample = new Sample();
        var silent = sample.Parameters with { TxPower = [1, 0, 1], SkipUnreachable = skipsUnreachable };

        var figures = Solver.Optimize(sample.Network(silent), new() { Reassociate = true }).Evaluation;

        Assert.DoesNotContain(1, figures.ServingCell);
        Assert.Empty(figures.UnservedUsers);
        Assert.Equal(silent.Demand, figures.UserRates);
    }

    [Theory]
    [InlineData(Objective.Total)]
    [InlineData(Objective.ProportionalFair)]
    public void SkippedUsersCountAsHavingNoDemand(Objective objective)
    {
        var sample = new Sample();
        var silent = sample.Parameters with { TxPower = [1, 0, 1] };
        double[] wants = [1, 1, 0, 1, 1, 0, 1];
        var options = new SolveOptions { Objective = objective };
        var expected = Solver.Optimize(
            sample.Network(silent with { Demand = [.. silent.Demand.Zip(wants, (demand, factor) => demand * factor)] }),
            options with { Weights = objective == Objective.Total ? [] : wants });

        var result = Solver.Optimize(sample.Network(silent with { SkipUnreachable = true }), options);

        Assert.Equal([2, 5], result.Evaluation.UnservedUsers);
        Assert.Equal(expected.Evaluation.UserRates, result.Evaluation.UserRates);
        Assert.Equal(expected.Coefficients, result.Coefficients);
    }

    [Fact]
    public void TheDirectPathAndRisCellMayBeLeftOut()
    {
        var sample = new Sample { DirectGain = 0, Demand = 0.002, Antennas = 2 };
        var channels = new Channels(null, sample.IncidentTensor, sample.ReflectedTensor, null);
        var plain = new Sample().Network(new Sample().Parameters with { RisCell = [] });

        var result = Solver.Optimize(new(channels, sample.Parameters with { RisCell = [] }), new());

        Assert.Equal(sample.Solve().Coefficients, result.Coefficients);
        Expect.Refusal("ris_cell", "give ris_cell", () => Solver.Optimize(plain, new() { Method = Method.Ica }));
    }
}
