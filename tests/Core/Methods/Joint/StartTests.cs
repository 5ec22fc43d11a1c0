using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

/// <summary>Where joint starts, how often, and what it tells of its end.</summary>
public class StartTests
{
    private static readonly Sample Blocked =
        new() { DirectGain = 0, Cells = 1, Users = 8, Elements = 8, Demand = 0.01 };
    private static readonly Network Paper = new Scenario { Seed = 3 }.Network();

    [Fact]
    public void BlockedPathsGetFurtherStartsAndOthersNone()
    {
        var ratios = Enumerable.Range(0, 12).Select(seed => Blocked with { Seed = seed }).Select(sample => (
            Best: sample.Solve(new() { Restarts = 100, Seed = 1 }).Total(),
            Usual: sample.Solve().Total(),
            One: sample.Solve(new() { Restarts = 0 }).Total())).ToArray();
        var initial = Blocked.Coefficients(Blocked.RandomPhases());

        Assert.All([3, 100], limit => Assert.Equal(limit, Blocked.Solve(new() { MaxIterations = limit }).Iterations));
        Expect.AtMost(1.002, ratios.Average(total => total.Usual / total.Best));
        Assert.InRange(ratios.Average(total => total.One / total.Best), 1.005, 2);
        Assert.InRange(Blocked.Solve().Starts, 2, int.MaxValue);
        Assert.Equal(
            [1, 3, 1, 1, 1],
            new[]
            {
                Blocked.Solve(new() { Restarts = 0 }),
                Blocked.Solve(new() { Restarts = 2 }),
                Blocked.Solve(new() { Initial = initial }),
                (Blocked with { Users = 1 }).Solve(),
                Solver.Optimize(Paper, new()),
            }.Select(result => result.Starts));
    }

    [Theory]
    [InlineData(Objective.Total, 1)]
    [InlineData(Objective.Max, 1)]
    [InlineData(Objective.Total, 2)]
    public void SmallNetworksWithDirectPathsFindTheirBestOptimum(Objective objective, int userAntennas)
    {
        var sample = new Sample { UserAntennas = userAntennas };
        var options = new SolveOptions { Objective = objective };
        var values = Enumerable.Range(0, 25).Select(seed => sample with { Seed = seed }).Select(drop => (
            Best: drop.Solve(options with { Restarts = 60, Seed = 1 }).ObjectiveValue,
            Usual: drop.Solve(options).ObjectiveValue,
            One: drop.Solve(options with { Restarts = 0 }).ObjectiveValue)).ToArray();

        Expect.AtMost(1.001, values.Average(value => value.Usual / value.Best));
        Assert.InRange(values.Average(value => value.One / value.Best), 1.003, 2);
    }

    [Fact]
    public void WhereReflectionsNullTheInterferenceASecondStartRaisesTheDemandInSteps()
    {
        var scenario = new Scenario { Cells = 3, UsersPerCell = 8, SurfacesPerCell = 3, TxPower = 100, Demand = 4e6 };
        var ratios = Enumerable.Range(0, 8)
            .Select(seed => scenario with { Seed = (ulong)seed, BsToRisExponent = 1.2, RisToUeExponent = 1.2 })
            .Select(drop => drop.Network())
            .Select(network => (Network: network, One: Solver.Optimize(network, new() { Restarts = 0 })))
            .Where(drop => drop.One.Iterations >= 500)
            .Select(drop =>
            {
                var usual = Solver.Optimize(drop.Network, new());
                Assert.Equal(2, usual.Starts);
                return usual.Total() / drop.One.Total();
            });

        Expect.AtMost(0.9995, ratios.Average());
    }

    [Theory]
    [InlineData("continuous")]
    [InlineData("ideal")]
    [InlineData("2bit")]
    [InlineData("codebook")]
    public void AStartFromTheAnswerEndsAtOnce(string domain)
    {
        var sample = new Sample { Elements = 30, Users = 4, Crosstalk = 0.9, Seed = 1 };
        var options = new SolveOptions { Domains = [Fixtures.Named(domain)] };
        var first = sample.Solve(options with { Tolerance = 1e-9, MaxIterations = 20000, Restarts = 0 });
        var stages = new List<Stage>();

        var again = sample.Solve(
            options with { Initial = sample.Coefficients(first.Coefficients) },
            new() { OnIteration = (in iteration) => stages.Add(iteration.Stage) });

        Expect.AtMost(first.Total() * (1 + 1e-12), again.Total());
        Expect.AtMost(first.Iterations / 4.0, again.Iterations);
        Assert.DoesNotContain(Stage.Relaxed, stages);
    }

    [Fact]
    public void AWarmStartKeepsItsAmplitudes()
    {
        var sample = new Sample();
        var half = Array.ConvertAll(sample.RandomPhases(), value => value / 2);
        var iterations = new List<double[]>();
        var options = new SolveOptions { Domains = [new Domain.Ideal()], Initial = sample.Coefficients(half) };

        var result = sample.Solve(options with { MaxIterations = 1 }, Fixtures.Recording(iterations));

        Expect.AtMost(sample.Loads(half).Sum(), iterations[0].Sum());
        Assert.Contains(result.Coefficients, value => value.Magnitude < 0.9);
    }

    [Fact]
    public void PoorStatesAreAlsoRelaxed()
    {
        var options = new SolveOptions { Domains = [new Domain.Discrete(4)] };
        var ones = ComplexTensor.Of([.. Enumerable.Repeat(Complex.One, 980)], 49, 20);

        Expect.Close(
            Solver.Optimize(Paper, options).Total(),
            Solver.Optimize(Paper, options with { Initial = ones }).Total(),
            2e-3);
    }

    [Fact]
    public void IterationsTellTheirStageAndStartAndTheBestSoFar()
    {
        var network = new Scenario { Seed = 0, Demand = 1.6e6 }.Network();
        var seen = new List<(Stage Stage, int Start, double Total, double Best)>();
        var control = new SolveControl
        {
            ExactIterations = true,
            OnIteration = (in step) => seen.Add((step.Stage, step.Start, step.TotalLoad, step.BestTotalLoad)),
        };

        var result = Solver.Optimize(network, new() { Domains = [new Domain.Discrete(2)], Restarts = 1 }, control);

        Assert.Equal(
            [(Stage.Relaxed, 0), (Stage.Discrete, 0), (Stage.Feasibility, 1), (Stage.Relaxed, 1), (Stage.Discrete, 1)],
            seen.Select(step => (step.Stage, step.Start)).Distinct());
        Assert.All(seen, (step, index) => Assert.Equal(
            seen.Take(index + 1).Min(past => past.Stage == Stage.Discrete ? past.Total : double.PositiveInfinity),
            step.Best));
        Expect.Close(result.Total(), seen[^1].Best, 1e-12);
    }

    [Fact]
    public void TheRelaxationLeavesIterationsForTheStates()
    {
        var stages = new List<Stage>();

        var result = Solver.Optimize(
            Paper,
            new() { Domains = [new Domain.Discrete(2)], MaxIterations = 4 },
            new() { OnIteration = (in iteration) => stages.Add(iteration.Stage) });

        Assert.Equal([Stage.Relaxed, Stage.Discrete], stages.Distinct());
        Assert.Equal((Termination.IterationLimit, StopReason.IterationLimit), (result.Termination, result.StopReason));
    }

    [Fact]
    public void TheStopReasonIsThatOfTheWinningStart()
    {
        var own = Solver.Optimize(Paper, new()).Iterations;

        // The random starts need more iterations than the aimed one, and are cut off above it.
        var result = Solver.Optimize(Paper, new() { MaxIterations = own + 1, Restarts = 2 });

        Assert.InRange(result.Iterations, own + 2, 3 * (own + 1));
        Assert.Equal((Termination.Converged, StopReason.Tolerance), (result.Termination, result.StopReason));
    }

    [Fact]
    public void EachEndHasItsReason()
    {
        var sample = new Sample();
        var bit = new SolveOptions { Domains = [new Domain.Discrete(2)] };
        Assert.Equal(
            [
                StopReason.Tolerance, StopReason.NoBetterMove, StopReason.Enumerated, StopReason.NoSearch,
                StopReason.NoSearch, StopReason.Stalled, StopReason.Stalled, StopReason.Tolerance,
            ],
            new[]
            {
                sample.Solve(),
                sample.Solve(bit.WithoutEnumeration()),
                sample.Solve(bit),
                sample.Solve(new() { Method = Method.Random }),
                (sample with { Surfaces = 0 }).Solve(),
                (sample with { Demand = 1e4, Crosstalk = 1 }).Solve(),
                sample.Solve(new() { MaxLoad = [1e-3] }),
                sample.Solve(new() { Method = Method.Ica }),
            }.Select(result => result.StopReason));
        Assert.Equal(Proof.CapUnreachable, sample.Solve(bit with { MaxLoad = [1e-3] }).Proof);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2000)]
    public void StationarityIsTheNormOfTheGradientInThePhases(int iterations)
    {
        var sample = new Sample();
        var result = sample.Solve(new() { MaxIterations = iterations, Tolerance = 1e-7 });
        double Turned(int turned, double angle) => Math.Log(sample.Loads([.. result.Coefficients.Select(
            (value, element) => element == turned ? value * Complex.FromPolarCoordinates(1, angle) : value)]).Sum());

        var slopes = Enumerable.Range(0, 9).Select(element => (Turned(element, 1e-4) - Turned(element, -1e-4)) / 2e-4);

        Expect.Close(Math.Sqrt(slopes.Sum(slope => slope * slope)), result.Stationarity!.Value, 1e-3);
    }

    [Fact]
    public void ALargeDiscreteAnswerHasNoBetterNeighbourThoughItGetsNoKicks()
    {
        var sample =
            new Sample { Cells = 1, Users = 20, Samples = 60, Surfaces = 1, Elements = 400, ReflectedGain = 0.05 };
        var network = sample.Network();
        var result =
            Solver.Optimize(network, new() { Domains = [new Domain.Discrete(2)], Restarts = 0, Tolerance = 1e-6 });
        var gradient = Solver.Evaluate(network, sample.Coefficients(result.Coefficients), gradient: true).Gradient!;

        // Only flips that the gradient favours, or nearly so, can gain.
        var favoured = Enumerable.Range(0, 400).OrderBy(at => -gradient[at].Dot(result.Coefficients[at]));
        foreach (var flipped in favoured.Take(40))
        {
            Complex[] neighbour = [.. result.Coefficients.Select((value, at) => at == flipped ? -value : value)];
            Expect.AtMost(
                Solver.Evaluate(network, sample.Coefficients(neighbour)).TotalLoad * (1 + 2e-6), result.Total());
        }
    }
}
