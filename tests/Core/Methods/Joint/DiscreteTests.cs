using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

public class DiscreteTests
{
    private static readonly Complex[] Signs = [1, -1];

    [Theory]
    [InlineData(1, 1, Objective.Total, false)]
    [InlineData(2, 2, Objective.Total, false)]
    [InlineData(1, 1, Objective.Max, false)]
    [InlineData(1, 1, Objective.Total, true)]
    public void ExhaustiveAndJointFindTheBruteForceOptimum(
        int samples, int antennas, Objective objective, bool isCapped)
    {
        for (var seed = 0; seed < 4; seed++)
        {
            var sample = new Sample { Seed = seed, Samples = samples, Antennas = antennas, Crosstalk = 0.7 };
            var all = sample.Settings(Fixtures.LossyStates).Select(setting => sample.Loads(setting)).ToArray();
            var cap = isCapped ? all.Min(loads => loads.Max()) * 1.02 : double.PositiveInfinity;
            double Value(double[] loads) => objective == Objective.Max ? loads.Max() : loads.Sum();
            var optimum = all.Where(loads => loads.Max() <= cap).Min(Value);
            var options =
                new SolveOptions { Domains = [Fixtures.Named("codebook")], Objective = objective, MaxLoad = [cap] };

            Expect.Close(
                optimum, Value(sample.Solve(options with { Method = Method.Exhaustive }).Evaluation.Loads), 1e-11);
            Expect.Close(optimum, Value(sample.Solve(options).Evaluation.Loads), 1e-11);
            Expect.Close(optimum, Value(sample.Solve(options.WithoutEnumeration()).Evaluation.Loads), 1e-3);
        }
    }

    [Theory]
    [InlineData(Objective.Total)]
    [InlineData(Objective.Max)]
    public void OnATablesStepsNoChangeOfOneStateIsBetter(Objective objective)
    {
        for (var seed = 0; seed < 6; seed++)
        {
            var sample = new Sample { Seed = seed, Elements = 4 };
            var given = sample.Linked("steps");

            var result = Solver.Optimize(
                sample.Network(given), new() { Objective = objective, Domains = [new Domain.Discrete(4)] });

            foreach (var change in Sample.Indices([sample.Count, 4]))
            {
                Complex[] changed = [.. result.Coefficients];
                changed[change[0]] = ValueSet.Phases(4).States[change[1]];
                var loads = sample.Loads(changed, given);
                Expect.AtMost(
                    (objective == Objective.Max ? loads.Max() : loads.Sum()) * (1 + 1e-7), result.ObjectiveValue);
            }
        }
    }

    [Fact]
    public void ExhaustiveTakesGroupsAndMixedRadices()
    {
        var sample = new Sample { Surfaces = 2, Elements = 3 };
        static Complex Phase(int state, int levels) => Complex.FromPolarCoordinates(1, 2 * Math.PI * state / levels);
        var optimum = Sample.Indices([70, 3, 3])
            .Select(at => (All: Phase(at[0], 70), Outer: Phase(at[1], 3), Inner: Phase(at[2], 3)))
            .Min(set => sample.Loads([set.All, set.All, set.All, set.Outer, set.Inner, set.Outer]).Sum());
        Domain[] domains =
            [new Domain.Discrete(70) { Groups = [0, 0, 0] }, new Domain.Discrete(3) { Groups = [0, 1, 0] }];

        Expect.Close(optimum, sample.Solve(new() { Method = Method.Exhaustive, Domains = domains }).Total(), 1e-11);
    }

    [Fact]
    public void EachRoundOfIcaExhaustiveSolvesEachCellExactly()
    {
        var sample = new Sample { Surfaces = 1, Elements = 8 };
        var start = sample.Loads([.. Enumerable.Repeat(-Complex.One, 8)]);
        var iterations = new List<double[]>();

        sample.Solve(
            new() { Method = Method.IcaExhaustive, Domains = [new Domain.Discrete(2)] },
            Fixtures.Recording(iterations));

        Expect.Close(
            sample.Settings(Signs).Min(setting => sample.Model(setting).Need(start)[0]), iterations[0][0], 1e-11);
    }

    [Theory]
    [InlineData(Method.Exhaustive, "4^39 = about 1e23")]
    [InlineData(Method.IcaExhaustive, "4^13 = 67108864")]
    public void TooManySettingsAreRefusedByCount(Method method, string count) => Expect.Refusal(
        "method", count,
        () => new Sample { Elements = 13 }.Solve(new() { Method = method, Domains = [new Domain.Discrete(4)] }),
            tooLarge: true);

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void LocalSearchBeatsRounding(int levels)
    {
        var network = new Scenario { Seed = 3 }.Network();
        var rounded = Array.ConvertAll(Solver.Optimize(network, new()).Coefficients, ValueSet.Phases(levels).Nearest);

        var searched = Solver.Optimize(network, new() { Domains = [new Domain.Discrete(levels)] });

        Expect.AtMost(0.9995 * Solver.Evaluate(network, ComplexTensor.Of(rounded, 49, 20)).TotalLoad, searched.Total());
    }

    [Fact]
    public void TrueStatesBeatIdealPhasesMappedAfterwards()
    {
        // A varactor cell: 21 states with a gap of 137 degrees, and most of the loss in the middle of its range.
        var states = Enumerable.Range(0, 21).Select(step => Complex.FromPolarCoordinates(
            0.99 - (0.9 * Math.Exp(-Math.Pow((step - 10) / 4.0, 2))),
            double.DegreesToRadians(step * 223.0 / 20))).ToArray();
        var network = new Scenario { Seed = 3 }.Network();
        var ideal = Solver.Optimize(network, new()).Coefficients;
        double Mapped(Func<Complex, Complex, double> distance) => Solver.Evaluate(
            network,
            ComplexTensor.Of(
                [.. ideal.Select(wanted => states.MinBy(state => distance(state, wanted)))], 49, 20)).TotalLoad;

        var aware = Solver.Optimize(network, new() { Domains = [Fixtures.Codebook(states)] }).Total();

        Expect.AtMost(0.97 * Mapped((state, wanted) => Math.Abs((state / wanted).Phase)), aware);
        Expect.AtMost(0.99 * Mapped((state, wanted) => (state - wanted).Magnitude), aware);
    }

    [Fact]
    public void ACodebookOfEvenPhasesIsTheDiscreteDomainAndOneStateIsAHeldSurface()
    {
        var sample = new Sample();
        double Total(Domain domain) => sample.Solve(new() { Domains = [domain] }).Total();

        Expect.Close(Total(new Domain.Discrete(2)), Total(Fixtures.Codebook(Signs)), 1e-12);
        Expect.Close(Total(new Domain.Fixed(ComplexTensor.Of([0.5], 1))), Total(Fixtures.Codebook([0.5])), 1e-12);
        Expect.Close(Total(new Domain.Continuous()), Total(new Domain.Discrete(512)), 1e-4);
    }

    [Fact]
    public void EachSurfaceKeepsItsOwnDomain()
    {
        var sample = new Sample();

        var result = sample.Solve(
            new() { Domains = [new Domain.Discrete(2), new Domain.Continuous(), Fixtures.Named("codebook")] });

        Assert.All(result.Coefficients[..3], value => Assert.Contains(value, Signs));
        Assert.Equal([-1, -1, -1], result.StateIndices[3..6]);
        Assert.All(result.Coefficients[6..], value => Assert.Contains(value, Fixtures.LossyStates));
        Domain Held(Range range) => new Domain.Fixed(ComplexTensor.Of(result.Coefficients[range], 3));
        var refit = new SolveOptions
        {
            Domains = [Held(..3), new Domain.Continuous(), Held(6..)],
            Initial = sample.Coefficients(result.Coefficients),
        };
        Expect.Close(result.Total(), sample.Solve(refit).Total(), 1e-4);
    }
}
