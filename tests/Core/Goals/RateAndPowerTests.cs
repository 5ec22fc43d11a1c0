using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>The goals that choose rates or powers.</summary>
public class RateAndPowerTests
{
    private static readonly double[] Weights = [1, 2, 0, 3, 0.5];

    public static TheoryData<Objective, string, string> Cases()
    {
        var cases = new TheoryData<Objective, string, string>();
        string[] domains = ["continuous", "ideal", "2bit", "codebook"];
        foreach (var objective in Enum.GetValues<Objective>())
        {
            foreach (var (index, link) in new[] { "shannon", "cap", "steps", "curve", "full" }.Index())
            {
                cases.Add(objective, link, domains[(index + (int)objective) % domains.Length]);
            }
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void LoadsAreTheFixedPointOfTheResultsOwnRatesPowersAndCells(Objective objective, string link, string domain)
    {
        foreach (var (antennas, reassociate) in new[] { (1, true), (2, false) })
        {
            var sample = new Sample { Users = 5, Samples = antennas, Antennas = antennas, UserAntennas = antennas };
            var options = Options(objective) with { Domains = [Fixtures.Named(domain)], Reassociate = reassociate };

            var result = Solver.Optimize(sample.Network(sample.Linked(link)), options with { Restarts = 0 });

            var loads = result.Evaluation.Loads;
            Assert.Equal(Termination.Converged, result.Termination);
            Expect.Close(sample.Loads(result.Coefficients, sample.Linked(link).At(result.Evaluation)), loads, 1e-9);
            Expect.Close(ValueOf(objective, sample, result.Evaluation), result.ObjectiveValue, 1e-8);
            Assert.Empty(objective > Objective.Max ? result.Evaluation.OverloadedCells : []);
        }
    }

    [Theory]
    [InlineData(Objective.SumRate, 1, "shannon")]
    [InlineData(Objective.SumRate, 2, "steps")]
    [InlineData(Objective.ProportionalFair, 1, "full")]
    [InlineData(Objective.MinRate, 1, "shannon")]
    [InlineData(Objective.MinRate, 2, "cap")]
    [InlineData(Objective.Energy, 1, "shannon")]
    [InlineData(Objective.Energy, 1, "full")]
    [InlineData(Objective.Total, 2, "curve")]
    public void ExhaustiveAndJointFindTheBruteForceOptimum(Objective objective, int antennas, string link)
    {
        var sample = new Sample { Cells = 2, Surfaces = 2, Users = 5, Antennas = antennas, UserAntennas = antennas };
        var network = sample.Network(sample.Linked(link));
        var sign = objective is Objective.Energy or Objective.Total ? -1 : 1;
        double Value(Complex[] setting) => PlainValue(objective, sample.Model(setting, network.Parameters));
        var optimum = sign * sample.Settings(Fixtures.LossyStates).Max(setting => sign * Value(setting));
        var options = Options(objective) with { Domains = [Fixtures.Named("codebook")] };

        var exhaustive = Solver.Optimize(network, options with { Method = Method.Exhaustive });
        var searched = Solver.Optimize(network, options.WithoutEnumeration());

        Assert.Equal((StopReason.Enumerated, Proof.GlobalOptimum), (exhaustive.StopReason, exhaustive.Proof));
        Expect.Close(optimum, exhaustive.ObjectiveValue, 1e-8);
        Expect.Close(Value(new Complex[sample.Count]), exhaustive.NoRisObjectiveValue, 1e-8);
        Expect.Close(optimum, searched.ObjectiveValue, 1e-3);
    }

    [Theory]
    [InlineData(Objective.SumRate)]
    [InlineData(Objective.ProportionalFair)]
    [InlineData(Objective.MinRate)]
    [InlineData(Objective.Energy)]
    public void ContinuousPhasesMatchAGridSearch(Objective objective)
    {
        var sample = new Sample { Cells = 2, Surfaces = 2, Elements = 1, Users = 5, ReflectedGain = 1 };
        var options = Options(objective) with { Restarts = 4 };
        var grid = sample.Solve(options with { Method = Method.Exhaustive, Domains = [new Domain.Discrete(128)] });

        Expect.Close(grid.ObjectiveValue, sample.Solve(options).ObjectiveValue, 1e-3);
    }

    [Fact]
    public void OneLinkHasTheTextbookRateAndPower()
    {
        var sample = new Sample { Cells = 1, Users = 1, Elements = 10 };
        var amplitude = sample.Direct(0, 0, 0, 0).Magnitude +
            Enumerable.Range(0, sample.Count).Sum(element => sample.Path(0, 0, 0, element, 0).Magnitude);
        var given = sample.Parameters;
        var gain = amplitude * amplitude / sample.Parameters.NoisePower[0];

        var rate = Solver.Optimize(sample.Network(given with { Demand = [] }), new() { Objective = Objective.SumRate });
        var energy = sample.Solve(new() { Objective = Objective.Energy });

        Expect.Close(given.Bandwidth * Math.Log2(1 + gain), rate.ObjectiveValue, 1e-5);
        Expect.Close((Math.Pow(2, given.Demand[0] / given.Bandwidth) - 1) / gain, energy.ObjectiveValue, 1e-5);
    }

    [Theory]
    [InlineData(1, 0.1)]
    [InlineData(3, 0.5)]
    [InlineData(3, 0.1)]
    public void DemandPastTheLargestPowersLeavesAUsablePoint(int cells, double crosstalk)
    {
        var sample = new Sample { Cells = cells, Crosstalk = crosstalk };
        var most = sample.Demand * sample.Solve(new() { Objective = Objective.MinRate }).ObjectiveValue;
        var within = sample with { Demand = 0.98 * most };
        var beyond = sample with { Demand = 1.3 * most };

        var kept = within.Solve(new() { Objective = Objective.Energy });
        var missed = beyond.Solve(new() { Objective = Objective.Energy });

        Assert.Equal((Termination.Converged, Termination.CapUnreachable), (kept.Termination, missed.Termination));
        Assert.Equal(double.PositiveInfinity, missed.NoRisObjectiveValue);
        Assert.All(missed.Evaluation.TxPower, (watts, cell) => Expect.AtMost(sample.Parameters.TxPower[cell], watts));
        Expect.Close(
            beyond.Loads(missed.Coefficients, beyond.Parameters.At(missed.Evaluation)), missed.Evaluation.Loads, 1e-9);
        Assert.InRange(missed.Evaluation.Loads.Max(), 1, 3);
    }

    [Fact]
    public void CapsScaleTheRatesAndPowers()
    {
        var sample = new Sample { Demand = 0.05 };

        var rate = sample.Solve(new() { Objective = Objective.MinRate, MaxLoad = [0.6] });
        var energy = sample.Solve(new() { Objective = Objective.Energy, MaxLoad = [0.6] });

        Expect.Close(sample.Model(rate.Coefficients).Headroom(0.6), rate.ObjectiveValue, 1e-10);
        Expect.Close(sample.Model(energy.Coefficients).LeastPowers(0.6), energy.Evaluation.TxPower, 1e-8);
    }

    [Theory]
    [InlineData(Objective.Max, false)]
    [InlineData(Objective.MinRate, false)]
    [InlineData(Objective.Total, true)]
    public void ATightToleranceClosesTheDualityGap(Objective objective, bool isCapped)
    {
        // With more elements than cells, the best point evens out two loads, or puts one at its cap.
        var sample = new Sample { Cells = 2, Users = 4, Surfaces = 2, Elements = 8, Crosstalk = 0.9, Seed = 1 };
        var free = sample.Solve().Evaluation.Loads;
        var even = sample.Solve(new() { Objective = Objective.Max }).Evaluation.Loads;
        double[] caps = isCapped ? [(free.Max() + even.Max()) / 2] : [];

        var loads = sample.Solve(new() { Objective = objective, MaxLoad = caps, Tolerance = 1e-9 }).Evaluation.Loads;

        Expect.Close(loads.Max(), isCapped ? caps[0] : loads.Min(), 1e-6);
    }

    [Fact]
    public void WhatHasNoMeaningIsRefusedByName()
    {
        var sample = new Sample();
        var rates = new SolveOptions { Objective = Objective.SumRate };
        Expect.Refusal("weights", "only for sum-rate", () => sample.Solve(new() { Weights = [1] }));
        Expect.Refusal("weights", "all 0", () => sample.Solve(rates with { Weights = [0] }));
        Expect.Refusal("weights", "-1", () => sample.Solve(rates with { Weights = [-1] }));
        Expect.Refusal("max_load", "no meaning", () => sample.Solve(rates with { MaxLoad = [1] }));
        Expect.Refusal("objective", "\"ica\"", () => sample.Solve(rates with { Method = Method.Ica }));
        Expect.Refusal(
            "max_load", "at most", () => sample.Solve(new() { Objective = Objective.Energy, MaxLoad = [1e300] }));
        Expect.Refusal(
            "reassociate", "joint", () => sample.Solve(new() { Method = Method.Random, Reassociate = true }));
        var silent = sample.Network(sample.Parameters with { Demand = [], TxPower = [1, 0, 1] });
        Expect.Refusal("demand", "is missing", () => Solver.Optimize(silent, new()));
        Expect.Refusal("demand", "is missing", () => Solver.Evaluate(silent, null));
        Expect.Refusal("weights", "user 2", () => Solver.Optimize(silent, rates));
    }

    private static SolveOptions Options(Objective objective) => new()
    {
        Objective = objective,
        Weights = objective is Objective.SumRate or Objective.ProportionalFair ? Weights : [],
    };

    private static double Utility(Objective objective, double[] rates) =>
        Weights.Zip(rates).Where(user => user.First > 0)
        .Sum(user => user.First * (objective == Objective.SumRate ? user.Second : Math.Log(user.Second)));

    private static double ValueOf(Objective objective, Sample sample, Evaluation result) => objective switch
    {
        Objective.Total => result.TotalLoad,
        Objective.Max => result.Loads.Max(),
        Objective.MinRate => result.UserRates[3] / sample.Parameters.Demand[3],
        Objective.Energy => VectorMath.Dot(result.Loads, result.TxPower),
        _ => Utility(objective, result.UserRates),
    };

    private static double PlainValue(Objective objective, PlainModel model) => objective switch
    {
        Objective.Total => model.Loads().Sum(),
        Objective.MinRate => model.Headroom(1),
        Objective.Energy => model.LeastPowers(1).Sum(),
        _ => Utility(objective, model.ScheduledRates(Weights)),
    };
}
